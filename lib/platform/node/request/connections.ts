// The HTTP/1 connections of the process, each with its latest response. They tell `main` of the requests that have yet
// to reach `forRequest`, as in a middleware, and of those that never will.
import { subscribe } from 'node:diagnostics_channel';
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

interface Exchange {
  socket: Socket;
  response: ServerResponse;
}

const connections = new Map<Socket, { latest: ServerResponse | undefined }>();

/** It is there once the connections are closing, and hears of each response. */
let onLast: ((response: ServerResponse) => void) | undefined;

function forget(this: Socket): void {
  connections.delete(this);
}

function onStart({ socket, response }: Exchange): void {
  const connection = connections.get(socket);
  if (connection) connection.latest = response;
  else connections.set(socket.on('close', forget), { latest: response });
  onLast?.(response);
}

function onFinish({ socket, response }: Exchange): void {
  const connection = connections.get(socket);
  if (connection?.latest !== response) return;
  connection.latest = undefined;
  // Its headers may have promised to keep the connection, which would hold up the server's `close`.
  if (onLast) socket.destroySoon();
}

/** Keeps track of connections from now on. */
export function watchConnections(): void {
  subscribe('http.server.request.start', message => onStart(message as Exchange));
  subscribe('http.server.response.finish', message => onFinish(message as Exchange));
}

/**
 * Closes each busy connection after its latest response, and calls back with that. The earlier ones of a pipeline
 * must not close it. From now on the same goes for each new response.
 */
export function closeConnections(callback: (response: ServerResponse) => void): void {
  onLast = callback;
  for (const { latest } of connections.values()) if (latest) callback(latest);
}
