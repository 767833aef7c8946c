// The connection to the server, which holds the document and does all the work.

/** The server closes a page's socket with this code when a newer page has taken its place. */
const REPLACED = 4000;
const RETRY_MILLISECONDS = 1500;

const link = { socket: null, count: 0, waiting: new Map(), listeners: new Map() };

/** Call `listener` with each message or event of a kind. */
export function on(kind, listener) {
  link.listeners.set(kind, [...(link.listeners.get(kind) ?? []), listener]);
}

export function emit(kind, content) {
  for (const listener of link.listeners.get(kind) ?? []) listener(content);
}

export const isConnected = () => link.socket?.readyState === WebSocket.OPEN;

/** Send a command, and return a promise of its result. */
export function ask(command, named = {}) {
  return new Promise((resolve, reject) => {
    if (!isConnected()) throw new Error("The server does not answer.");
    link.count += 1;
    link.waiting.set(link.count, { resolve, reject });
    link.socket.send(JSON.stringify([link.count, command, named]));
  });
}

function receive(message) {
  if (message.is !== "reply") {
    emit(message.is, message);
    return;
  }
  const promise = link.waiting.get(message.number);
  link.waiting.delete(message.number);
  if ("error" in message) promise?.reject(new Error(message.error));
  else promise?.resolve(message.value);
}

export function connect() {
  link.socket = new WebSocket(`ws://${location.host}${location.pathname}socket`);
  link.socket.onopen = () => emit("connected");
  link.socket.onmessage = (event) => receive(JSON.parse(event.data));
  link.socket.onclose = ({ code }) => {
    for (const { reject } of link.waiting.values()) reject(new Error("The server does not answer."));
    link.waiting.clear();
    emit("disconnected", code === REPLACED);
    if (code !== REPLACED) setTimeout(connect, RETRY_MILLISECONDS);
  };
}

/** Post to the server, and return its response. A refusal is thrown with the server's words. */
export async function post(path, query, body = null) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { method: "POST", body });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}
