// A model in a link: its JSON, deflated, in base 64 after `#model=`. A browser sends no fragment to any server.

import { asWork } from "./storage.js";

const START = "#model=";
const MOST_BYTES = 8_000_000;

/** @param {Work} work */
export async function linkTo(work) {
  const packed = new Blob([JSON.stringify(work)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return new URL(START + text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""), location.href).href;
}

export const hasLink = () => location.hash.startsWith(START);

export const forgetLink = () => hasLink() && history.replaceState(null, "", location.pathname + location.search);

export async function linkedWork() {
  const bytes = Uint8Array.from(atob(location.hash.slice(START.length).replaceAll("-", "+").replaceAll("_", "/")), (own) => own.charCodeAt(0));
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks = [];
  for (let size = 0, next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > MOST_BYTES) throw new RangeError(`it holds more than ${MOST_BYTES} bytes`);
    chunks.push(next.value);
  }
  return asWork(JSON.parse(await new Blob(chunks).text()));
}
