import { startWordpress } from "../stand_ins/wordpress.js";
import { describeWordpress } from "./wordpress.js";

describeWordpress("the WordPress stand-in", startWordpress);
