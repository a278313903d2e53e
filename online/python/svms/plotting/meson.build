foreach name : [
  '__init__.py',
  'api.py',
  'arguments.py',
  'command.py',
  'comparison.py',
  'fit.py',
  'interpreter.py',
  'marks.py',
  'measured.py',
  'output.py',
  'picture.py',
  'request.py',
  'result.py',
  'source.py',
  'sweep.py',
  'table.py',
]
  package_files += custom_target('plotting-' + name, input: name, output: name,
                                 command: ['cp', '-f', '@INPUT@', '@OUTPUT@'], install: true,
                                 install_dir: package_folder / 'plotting',
                                 install_tag: 'python-runtime')
endforeach
