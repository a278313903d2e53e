# scripts/race builds the other drivers, which need only the public header.
race_tolerance = executable('race-tolerance', 'run_tolerance.c', dependencies: layers_dep,
                            build_by_default: not get_option('tests').disabled())
foreach name : ['pulse', 'front', 'layers', 'storage']
  benchmark('tolerance-' + name, race_tolerance, args: [files(name + '.ini'), '1e-5', '20'],
            suite: 'tolerance')
endforeach
