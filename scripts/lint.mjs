// Linters on all code, type checkers on the source. The build has run tsc on src/.
import './setup.mjs';
import { python, run, runPackage } from './tools.mjs';

const fix = process.argv.includes('--fix');

runPackage('prettier', [fix ? '--write' : '--check', '--log-level=warn', '.']);
runPackage('eslint', ['--max-warnings=0', ...(fix ? ['--fix'] : []), '.']);
runPackage('typescript', ['--project', 'scripts'], 'tsc');
run(python, ['-m', 'ruff', 'format', ...(fix ? [] : ['--check'])]);
run(python, ['-m', 'ruff', 'check', ...(fix ? ['--fix'] : [])]);
run(python, ['-m', 'mypy']);
