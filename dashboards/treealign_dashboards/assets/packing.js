// Unpack what packing.py wrote: each array once, and only when it is first asked for.

function once(make) {
  const made = new Map();
  return (key) => made.get(key) ?? made.set(key, make(key)).get(key);
}

function fromBase64(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text); // only recent browsers have it
  const signs = atob(text), bytes = new Uint8Array(signs.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = signs.charCodeAt(k);
  return bytes;
}

function inflated(name) {
  const bytes = fromBase64(document.getElementById(`packed-${name}`).textContent);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate")));
}

// Where each of consecutive runs begins, given their lengths, and then where the last ends.
function startsOf(counts) {
  const start = new Int32Array(counts.length + 1);
  counts.forEach((count, k) => (start[k + 1] = start[k] + count));
  return start;
}

const texts = once((name) => inflated(name).json());

const numbers = once(async (name) => {
  const bytes = new Uint8Array(await inflated(name).arrayBuffer());
  const n = bytes.length / 4, values = new Int32Array(n);
  for (let k = 0; k < n; k++) {
    values[k] = bytes[k] | (bytes[n + k] << 8) | (bytes[2 * n + k] << 16) | (bytes[3 * n + k] << 24);
  }
  return values;
});
