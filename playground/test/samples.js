// Models for the tests.

import { deflateSync } from "fflate";

export const SMALL = `// é🙂 are wider in bytes than in the editor.
param t = 1; horizon 1;
agent a { var x: 0..5 = any; program {
    if [high: K[a](x >= t)] { }
} }
`;

/** Settles one test, and then asks the solver for a pigeonhole proof that it will not finish. */
export const ENDLESS = `horizon 1; var hole[0..24]: 1..24 = any;
agent a { var x: bool = any; program {
    if [easy: K[a](x)] { }
    wait;
    if [hard: K[a](exists(j in 0..24, k in 0..24: j < k and hole[j] == hole[k]))] { } } }
`;

export const packed = (bytes) => Buffer.from(deflateSync(bytes)).toString("base64url");
