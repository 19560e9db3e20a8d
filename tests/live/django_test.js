import { describeDjango } from "../contract/django.js";
import { startDjango } from "../servers/django.js";

describeDjango("real Django", startDjango);
