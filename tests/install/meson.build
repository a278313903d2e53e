# It builds the project afresh, with the default options.
test('install', python,
     args: ['-B', '-m', 'pytest', '-q', files('test_install.py')],
     suite: 'install', priority: 1, timeout: 600)
