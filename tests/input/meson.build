input_support = static_library('input-support', 'support.c', dependencies: [layers_dep, cmocka])

foreach name : ['data_file', 'date', 'evaluator', 'formula', 'layouts', 'measured', 'partition',
                'physics', 'problem', 'rows', 'stops']
  test('input-' + name,
       executable('test-input-' + name, 'test_@0@.c'.format(name),
                  link_with: input_support, dependencies: [layers_dep, cmocka]),
       suite: 'input', timeout: 120)
endforeach
