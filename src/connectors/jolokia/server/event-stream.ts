const MAX_UNREAD_BYTES = 2 ** 20;

/** Server-sent events for one reader. */
export class EventStream {
  readonly body: ReadableStream<Uint8Array>;
  #controller: ReadableStreamDefaultController<Uint8Array> | undefined;

  constructor() {
    this.body = new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.#controller = controller;
        },
        cancel: () => {
          this.#controller = undefined;
        },
      },
      new ByteLengthQueuingStrategy({ highWaterMark: MAX_UNREAD_BYTES }),
    );
    // Sends the headers on their way, so that the reader knows that it is connected.
    this.keepAlive();
  }

  /** Whether the reader is there, and keeps up. */
  get isReady(): boolean {
    return (this.#controller?.desiredSize ?? 0) > 0;
  }

  /** `json` is on one line, as `stringifyJson` writes it. */
  send(id: number, json: string): void {
    this.#write(`id: ${id}\r\ndata: ${json}\r\n\r\n`);
  }

  keepAlive(): void {
    this.#write(':\r\n\r\n');
  }

  close(): void {
    this.#controller?.close();
    this.#controller = undefined;
  }

  #write(text: string): void {
    this.#controller?.enqueue(Buffer.from(text));
  }
}
