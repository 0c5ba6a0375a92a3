// Talking to the host.

const SILENT_MS = 4000; // the host speaks every second

export async function request(path, options = {}) {
  const response = await fetch(`api/${path}`, { ...options, headers: { "X-Downhole": "1" } });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: "The host failed. See its log." }));
  throw Object.assign(new Error(error), { status: response.status });
}

export const get = async (path, query = {}) =>
  (await request(`${path}?${new URLSearchParams(query)}`)).json();

export const post = async (path, body = null) =>
  (await request(path, { method: "POST", body: body instanceof FormData ? body : JSON.stringify(body) })).json();

// A connection can die without a word, so silence is what counts as losing it.
export function listen(onState, onConnected) {
  let source, watchdog;
  const expectNews = (withinMs) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => { onConnected(false); connect(); }, withinMs);
  };
  function connect() {
    source?.close();
    source = new EventSource("api/events");
    source.onmessage = (event) => {
      expectNews(SILENT_MS);
      onConnected(true);
      onState(JSON.parse(event.data));
    };
    source.onerror = () => { source.close(); onConnected(false); expectNews(1000); };
    expectNews(SILENT_MS);
  }
  connect();
}
