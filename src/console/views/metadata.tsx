import type { JSX } from 'preact';
import type { MBeanView } from '../api-types.js';
import { Facts } from './controls.js';

export function Metadata({ mbean: { className, descriptor, notifications } }: { mbean: MBeanView }): JSX.Element {
  return (
    <section class="section">
      <h2>Class</h2>
      <code>{className}</code>
      {descriptor.length > 0 && <h2>Descriptor</h2>}
      <Facts facts={descriptor} />
      <h2>Notifications</h2>
      {notifications.length === 0 && <p class="muted">It declares none.</p>}
      {notifications.map(({ name, types, description }) => (
        <div class="notification" key={`${name} ${types}`}>
          <code>{types.join(', ') || name}</code>
          <p class="about">{description}</p>
        </div>
      ))}
    </section>
  );
}
