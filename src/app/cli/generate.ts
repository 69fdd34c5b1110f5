import type { Command } from 'commander';

export function addGenerateCommand(_descriptor: Command): void {}
