if get_option('commands')
  subdir('race')
endif

cmocka = dependency('cmocka', required: get_option('tests'))
if not cmocka.found()
  subdir_done()
endif

# Debian's python3-* packages belong to its own interpreter, which may not be first on PATH.
python = find_program('/usr/bin/python3', 'python3', required: get_option('tests'))

subdir('solver')
subdir('hosts')
subdir('release')
if build_offline
  subdir('tables')
endif
if get_option('commands')
  subdir('input')
  subdir('command')
  subdir('plot')
  subdir('cases')
  if get_option('fuzz')
    subdir('fuzz')
  endif
endif
if not meson.is_cross_build()
  subdir('install')
endif
subdir('python')
subdir('emulated')
subdir('bench')
