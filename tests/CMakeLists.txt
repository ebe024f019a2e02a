# `ctest -LE long` is the quick suite. `ctest -L long` runs the validations.
set(remedy "contrib/setup.sh installs what the tests need.")

find_package(GTest QUIET)
if(GTest_FOUND)
  file(GLOB_RECURSE unit_tests CONFIGURE_DEPENDS *.cc)
  add_executable(gsf_tests ${unit_tests})
  target_link_libraries(gsf_tests PRIVATE gsf gsf_dependencies GTest::gtest_main)
  target_compile_definitions(gsf_tests PRIVATE GSF_TESTS_DIRECTORY="${CMAKE_CURRENT_SOURCE_DIR}")
  target_compile_options(gsf_tests PRIVATE -O1)
  include(GoogleTest)
  gtest_add_tests(TARGET gsf_tests)
else()
  message(WARNING "GoogleTest was not found, so the unit tests are left out. ${remedy}")
endif()

if(NOT GSF_PYTHON)
  message(WARNING "No python3 has h5py and matplotlib, so the program tests are left out. ${remedy}")
  return()
endif()

# One ctest for each class of the Python files. Each may use both cores.
file(GLOB scripts CONFIGURE_DEPENDS driver/test_*.py python/test_*.py long/test_*.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${scripts})
foreach(script ${scripts})
  file(STRINGS ${script} classes REGEX "^class ")
  list(TRANSFORM classes REPLACE "^class ([A-Za-z]+).*" "\\1")
  foreach(class ${classes})
    if(script MATCHES "/long/[^/]*$")
      set(label long)
    else()
      set(label program)
    endif()
    add_test(NAME ${label}.${class} COMMAND ${GSF_PYTHON} -B ${script} -v ${class})
    set_tests_properties(${label}.${class} PROPERTIES LABELS ${label} PROCESSORS 2 TIMEOUT 7200
      SKIP_REGULAR_EXPRESSION "skipped 'This checkout lacks"
      ENVIRONMENT "GSF_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}")
  endforeach()
endforeach()
