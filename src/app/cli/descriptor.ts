import type { Command } from 'commander';

export function addDescriptorCommands(_descriptor: Command): void {}
