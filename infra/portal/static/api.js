// The portal's API. The token lives only as long as the tab, and travels only in a header.

const TOKEN = "wattbus-token";

export function setToken(token) {
  if (token) sessionStorage.setItem(TOKEN, token);
  else sessionStorage.removeItem(TOKEN);
}

export class Refusal extends Error {
  constructor(status, { reason, article, errors = [] }) {
    super([...new Set([article ? `${reason} (${article})` : reason, ...errors])].join("\n"));
    this.status = status;
  }
}

async function call(path, query = {}, options = {}) {
  const token = sessionStorage.getItem(TOKEN);
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(`api/${path}?${new URLSearchParams(query)}`, { ...options, headers });
  if (!response.ok) throw new Refusal(response.status, await response.json());
  return response;
}

export const get = async (path, query) => (await call(path, query)).json();
export const post = async (path, body, query) => (await call(path, query, { method: "POST", body })).json();
export const submit = (kind, fields) => post(`submissions/${kind}`, JSON.stringify(fields));

async function messages(path, query) {
  const wanted = { limit: 10000, ...query };
  const items = [];
  // Large messages make a page shorter than its limit.
  for (let place = {}; ; ) {
    const page = await get(path, { ...wanted, ...place, limit: wanted.limit - items.length });
    items.push(...page.items);
    if (!page.more || items.length >= wanted.limit) return items.map((item) => item.message);
    place = wanted.order === "newest" ? { before: items.at(-1).offset } : { from: page.next };
  }
}

export const topic = (name, query) => messages(`topics/${name}`, query);
export const own = (type, query) => messages("outbox", { type, latest: true, ...query });

export async function download(path, query) {
  const response = await call(path, query);
  const link = document.createElement("a");
  link.download = response.headers.get("Content-Disposition")?.match(/"(.*)"/)[1] ?? `${path.replaceAll("/", "-")}.json`;
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  URL.revokeObjectURL(link.href);
}

// EventSource cannot send a token, so this reads the same stream with fetch.
export async function follow(topics, signal, onEvent, onLine) {
  while (!signal.aborted) {
    try {
      const response = await call("stream", { topics }, { signal });
      const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
      onLine(true);
      for (let rest = "", chunk; !(chunk = await reader.read()).done; ) {
        const lines = (rest + chunk.value).split("\n");
        rest = lines.pop();
        for (const line of lines) if (line.startsWith("event: ")) onEvent(line.slice(7));
      }
    } catch (error) {
      if (error.status === 401) return location.reload();
    }
    if (!signal.aborted) onLine(false);
    await new Promise((resume) => setTimeout(resume, 1000));
  }
}
