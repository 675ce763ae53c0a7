// A model as the page holds it: its name, its text and the fields beside it. The user's own have an `id` too.

export const MOST_BYTES = 4 << 20;
/** The fields that hold one string each. An empty one keeps the default. */
export const FIELDS = ["agents", "horizon", "semantics", "question", "goal", "against"];

/** A name that can be a file's. */
export const tidyName = (name) => (name.trim() || "model").replace(/[^\p{L}\p{N}_-]/gu, "-").slice(0, 80);

/** A whole model from some of its parts. They may come from a link or from storage, so none is trusted. */
export function modelOf(parts) {
  const string = (value) => (typeof value === "string" ? value : "");
  const params = Object.entries(parts.params ?? {}).slice(0, 100);
  return {
    ...Object.fromEntries(FIELDS.map((key) => [key, string(parts[key])])),
    id: string(parts.id),
    name: tidyName(string(parts.name)),
    text: string(parts.text).replace(/\r\n?/g, "\n"),
    params: Object.fromEntries(params.map(([name, value]) => [name, string(value)])),
  };
}
