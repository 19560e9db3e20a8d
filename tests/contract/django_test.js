import { startDjango } from "../stand_ins/django.js";
import { describeDjango } from "./django.js";

describeDjango("the Django stand-in", startDjango);
