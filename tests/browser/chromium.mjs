// The system's Chromium, or the one that CHROMIUM names.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

export const onPath = (name) => process.env.PATH.split(delimiter).map((place) => join(place, name)).find(existsSync);
export const launch = () => chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath("chromium") });
