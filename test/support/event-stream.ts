/** Opens a stream of server-sent events, and gathers them until it ends or is closed. */
export async function openEvents(url: string, headers: Record<string, string> = {}) {
  const stop = new AbortController();
  const response = await fetch(url, { headers, signal: stop.signal });
  if (!response.ok) throw new Error(`${response.status}: ${await response.text()}`);
  const events: any[] = [];
  const ids: (string | undefined)[] = [];
  const read = async () => {
    let rest = '';
    for await (const text of response.body!.pipeThrough(new TextDecoderStream())) {
      const frames = (rest + text).split(/\r?\n\r?\n/);
      rest = frames.pop()!;
      for (const frame of frames.filter((each) => !each.startsWith(':'))) {
        ids.push(/^id: (.*)$/m.exec(frame)?.[1]);
        events.push(JSON.parse(/(?:^|\n)data: ([^\n]*)$/.exec(frame)![1]));
      }
    }
  };
  const ended = read().catch((error) => (stop.signal.aborted ? undefined : error));
  const ofType = (wanted: string) => events.filter(({ type }) => type === wanted);
  return {
    response,
    events,
    ids,
    ended,
    ofType,
    types: () => events.map(({ type }) => type),
    close: () => stop.abort(),
  };
}
