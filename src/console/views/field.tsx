import type { JSX } from 'preact';
import type { TypeView } from '../api-types.js';
import { choicesOf, type Draft, draftOf } from '../model/draft.js';

const MAX_ROWS = 12;
const EXAMPLES: Partial<Record<TypeView['kind'], string>> = {
  date: '2030-01-31T12:00:00Z',
  name: 'domain:key=value',
  structure: 'JSON',
  any: 'text or JSON',
};

/** What the type allows, in a few words. */
export function hintOf({ label, unit, min, max }: TypeView): string {
  const range = min && max ? `${min} to ${max}` : min ? `at least ${min}` : max && `at most ${max}`;
  return [label, unit && `in ${unit.text}`, range].filter(Boolean).join(', ');
}

interface Props {
  label: string;
  type: TypeView;
  draft: Draft;
  isMultiline?: boolean;
  onChange: (draft: Draft) => void;
}

export function Field({ label, type, draft, isMultiline, onChange }: Props): JSX.Element {
  const text = draft ?? '';
  const choices = type.isSecret ? undefined : choicesOf(type);
  const shared = {
    'aria-label': label,
    value: text,
    disabled: draft === null,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => onChange(currentTarget.value),
  };
  const typed = {
    ...shared,
    placeholder: draft === null ? '' : type.label.endsWith('[]') ? 'a, b, or JSON' : EXAMPLES[type.kind],
    required: type.kind !== 'text' && type.kind !== 'any',
    spellcheck: false,
  };
  const submitOnModifiedEnter = (event: KeyboardEvent): void => {
    const { form } = event.currentTarget as HTMLTextAreaElement;
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) form?.requestSubmit();
  };

  let control: JSX.Element;
  if (choices) {
    control = (
      <select {...shared}>
        {[...new Set([...choices, text])].map((choice) => (
          <option key={choice} value={choice}>
            {choice}
          </option>
        ))}
      </select>
    );
  } else if (type.isSecret) control = <input {...typed} type="password" autocomplete="new-password" />;
  else if (isMultiline) {
    const rows = Math.min(text.split('\n').length + 1, MAX_ROWS);
    control = <textarea {...typed} rows={rows} onKeyDown={submitOnModifiedEnter} />;
  } else control = <input {...typed} type="text" autocomplete="off" />;

  return (
    <div class="field">
      {control}
      {type.isNullable && (
        <button
          type="button"
          class="null"
          aria-label={`Send null as ${label}`}
          title="Send null"
          aria-pressed={draft === null}
          onClick={() => onChange(draft === null ? draftOf(type) : null)}
        >
          null
        </button>
      )}
    </div>
  );
}
