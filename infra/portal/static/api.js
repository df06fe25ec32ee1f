// The portal's API. The token lives only as long as the tab, and travels only in a header.

const TOKEN = "wattbus-token";

export function setToken(token) {
  if (token) sessionStorage.setItem(TOKEN, token);
  else sessionStorage.removeItem(TOKEN);
}

export class Refusal extends Error {
  constructor(status, answer) {
    super(answer.reason);
    this.status = status;
    this.answer = answer;
  }
}

async function call(path, query = {}, options = {}) {
  const token = sessionStorage.getItem(TOKEN);
  const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(`api/${path}?${new URLSearchParams(query)}`, {
    ...options,
    headers,
  });
  if (!response.ok) throw new Refusal(response.status, await response.json());
  return response;
}

export function newId() {
  const [random] = crypto.getRandomValues(new Uint32Array(1));
  return `web-${Date.now().toString(36)}-${random.toString(36)}`;
}

export const get = async (path, query) => (await call(path, query)).json();

// Sending the same `key` again only repeats the answer.
export async function post(path, body, query, key = newId()) {
  return (
    await call(path, query, { method: "POST", body, headers: { "Idempotency-Key": key } })
  ).json();
}

export function submit(kind, fields, key) {
  if (!(fields.content instanceof File))
    return post(`submissions/${kind}`, JSON.stringify(fields), {}, key);
  return post(`files/${kind}`, fields.content, { for: fields.participant ?? "" }, key);
}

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

export function save(blob, name) {
  const link = Object.assign(document.createElement("a"), {
    download: name,
    href: URL.createObjectURL(blob),
  });
  link.click();
  URL.revokeObjectURL(link.href);
}

export async function download(path, query) {
  const response = await call(path, query);
  const name = response.headers.get("Content-Disposition")?.match(/"(.*)"/)[1];
  save(await response.blob(), name ?? `${path.replaceAll("/", "-")}.json`);
}

async function readEvents(response, onEvent) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const line of lines) if (line.startsWith("event: ")) onEvent(line.slice(7));
  }
}

export const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

// EventSource cannot send a token, so this reads the same stream with fetch.
export async function follow(topics, signal, onEvent, onLine) {
  while (!signal.aborted) {
    try {
      const response = await call("stream", { topics }, { signal });
      onLine(true);
      await readEvents(response, onEvent);
    } catch (error) {
      if (error.status === 401) return location.reload();
    }
    if (!signal.aborted) onLine(false);
    await pause(1000);
  }
}
