// IP addresses, as texts of ones and zeros, so that a network is a text that they start with.

/**
 * Gives the address that a request came from. Cloudflare sets this header, whatever a client sends.
 * @param {Request} request
 */
export function ipOf(request) {
  return request.headers.get("cf-connecting-ip") ?? "";
}

/**
 * Tells visitors apart for the rate limit. With IPv6 one household has a whole /64.
 * @param {Request} request
 */
export function visitorOf(request) {
  return bitsOf(ipOf(request)).slice(0, 64);
}

/**
 * @param {string} ip
 * @param {string} network Such as `192.0.2.0/24`.
 */
export function isInNetwork(ip, network) {
  const [start, length] = network.split("/");
  const bits = bitsOf(ip);
  const networkBits = bitsOf(start);
  return (
    bits.length === networkBits.length && bits.startsWith(networkBits.slice(0, Number(length)))
  );
}

/** @param {string} ip */
function bitsOf(ip) {
  if (ip.includes(".")) {
    const bytes = ip.slice(ip.lastIndexOf(":") + 1).split(".");
    return bytes.map((byte) => Number(byte).toString(2).padStart(8, "0")).join("");
  }

  const [head, tail = ""] = ip.split("::").map((half) => groupsToBits(half));
  return head.padEnd(128 - tail.length, "0") + tail;
}

/** @param {string} groups */
function groupsToBits(groups) {
  const numbers = groups
    .split(":")
    .filter(Boolean)
    .map((group) => Number.parseInt(group, 16));
  return numbers.map((number) => number.toString(2).padStart(16, "0")).join("");
}
