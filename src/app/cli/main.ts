#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { codeOf } from '../../support/errors.js';
import { packageVersion } from '../../support/package-files.js';
import { addCheckCommand } from './check.js';
import { addClientCommands } from './client/commands.js';
import { addDashboardCommand } from './dashboard.js';
import { addDescriptorCommands } from './descriptor.js';
import { addGenerateCommand } from './generate.js';
import { logPlainly, printError } from './logging.js';
import { addScrapeCommand } from './scrape.js';
import { addServeCommand } from './serve.js';
import { UsageError } from './usage.js';

function createProgram(): Command {
  const program = new Command('beanbridge')
    .description('MBeans from Node, Apache httpd and JVMs as metrics, events and operations.')
    .version(packageVersion())
    .showHelpAfterError('Add --help to see how it is used.')
    .exitOverride();
  addServeCommand(program);
  addScrapeCommand(program);
  addCheckCommand(program);
  addClientCommands(program);
  addDashboardCommand(program);
  const descriptor = program.command('descriptor').description('show, convert and generate XML descriptors');
  addDescriptorCommands(descriptor);
  addGenerateCommand(descriptor);
  return program;
}

function flushed(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write('', resolve));
}

async function main(): Promise<void> {
  process.stdout.on('error', (error) => {
    // The reader has seen enough, as `head` does.
    if (codeOf(error) !== 'EPIPE') printError(error);
    process.exit(codeOf(error) === 'EPIPE' ? 0 : 1);
  });
  logPlainly('warn');
  try {
    await createProgram().parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else {
      printError(error);
      process.exitCode = error instanceof UsageError ? 2 : 1;
    }
  }
  // A module that the config imports may hold timers or sockets, which must not keep a finished command alive.
  await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
  process.exit();
}

void main();
