// The page of `puck animate`.

import { screenFilm } from "./screening.js";

/** @type {[string, ModelFilm]} */
const [title, film] = JSON.parse(document.getElementById("film")?.textContent ?? "");
document.title = title;
document.querySelector("h1")?.append(title);
export const player = screenFilm(document.body, film, true);
