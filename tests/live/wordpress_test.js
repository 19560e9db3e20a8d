import { describeWordpress } from "../contract/wordpress.js";
import { startWordpress } from "../servers/wordpress.js";

describeWordpress("real WordPress", startWordpress);
