# Finds GSF_PYTHON, builds the package gsf for it in python/ of the build folder, and installs it.
set(GSF_PYTHON "" CACHE STRING "The Python interpreter for the package and the tests")
set(GSF_INSTALL_PYTHONDIR lib/python3/dist-packages CACHE STRING
  "Where the Python package is installed, relative to the prefix")

if(GSF_PYTHON)
  execute_process(COMMAND ${GSF_PYTHON} -c "" RESULT_VARIABLE failure)
  if(failure)
    message(FATAL_ERROR "GSF_PYTHON is '${GSF_PYTHON}', which does not run. "
      "Correct it, or make it empty.")
  endif()
endif()

# The first python3 on the PATH need not be the one that the system's packages serve.
foreach(candidate /usr/bin/python3 python3)
  if(NOT GSF_PYTHON)
    execute_process(COMMAND ${candidate} -c "import h5py, matplotlib, sys; print(sys.executable)"
      OUTPUT_VARIABLE GSF_PYTHON OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
endforeach()

if(NOT GSF_BUILD_PYTHON)
  return()
endif()
if(GSF_PYTHON)
  set(Python_EXECUTABLE ${GSF_PYTHON})
  find_package(Python 3.9 QUIET COMPONENTS Interpreter Development.Module)
endif()
if(Python_FOUND)
  find_package(pybind11 CONFIG QUIET)
endif()
if(NOT pybind11_FOUND)
  message(WARNING "The Python package is left out: it needs pybind11, Python's headers, h5py and "
    "matplotlib. contrib/setup.sh installs them.")
  return()
endif()

set(package_folder ${PROJECT_BINARY_DIR}/python/gsf)
file(GLOB bindings CONFIGURE_DEPENDS contrib/python/bindings/*.cc)
# pybind11_add_module() would hide the symbols, and so give the module a WorkMonitor of its own.
Python_add_library(gsf_python MODULE WITH_SOABI ${bindings})
target_link_libraries(gsf_python PRIVATE gsf pybind11::headers)
target_compile_options(gsf_python PRIVATE -O1 -Wall -Wextra
  $<$<BOOL:${GSF_WARNINGS_AS_ERRORS}>:-Werror>)
file(RELATIVE_PATH package_to_lib /prefix/${GSF_INSTALL_PYTHONDIR}/gsf /prefix/${CMAKE_INSTALL_LIBDIR})
set_target_properties(gsf_python PROPERTIES OUTPUT_NAME _core
  LIBRARY_OUTPUT_DIRECTORY ${package_folder} INSTALL_RPATH "$ORIGIN/${package_to_lib}")

file(GLOB modules CONFIGURE_DEPENDS contrib/python/gsf/*.py
  contrib/python/gsf/py.typed)
file(MAKE_DIRECTORY ${package_folder})
foreach(module ${modules})
  get_filename_component(name ${module} NAME)
  file(CREATE_LINK ${module} ${package_folder}/${name} SYMBOLIC)
endforeach()

install(TARGETS gsf_python DESTINATION ${GSF_INSTALL_PYTHONDIR}/gsf)
install(FILES ${modules} DESTINATION ${GSF_INSTALL_PYTHONDIR}/gsf)
