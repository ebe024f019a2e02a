cmake_minimum_required(VERSION 3.18)
project(gsf_solver VERSION 0.4.0 LANGUAGES C CXX
  DESCRIPTION "Lorenz-gauge gravitational self-force on a Schwarzschild black hole")

option(GSF_NATIVE "Use all SIMD instructions of the building processor" ON)
option(GSF_WARNINGS_AS_ERRORS "Fail on compiler warnings in the source" OFF)
option(GSF_BUILD_PYTHON "Build the Python package" ON)
option(GSF_BUILD_TESTS "Build the tests" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(contrib/cmake/dependencies.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS source/*.cc)
list(FILTER sources EXCLUDE REGEX "/source/main.cc$")
add_library(gsf SHARED ${sources})
add_library(gsf::gsf ALIAS gsf)
# Each minor release changes the binary interface, though not what callers have to write.
set_target_properties(gsf PROPERTIES VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(gsf PUBLIC cxx_std_20)
target_include_directories(gsf PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# Headers that only the implementation needs stand beside it, and are not installed.
target_include_directories(gsf PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/source>)
target_link_libraries(gsf PRIVATE gsf_dependencies)
set_source_files_properties(source/io/version.cc PROPERTIES
  COMPILE_DEFINITIONS GSF_VERSION="${PROJECT_VERSION}")
file(RELATIVE_PATH library_to_data ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_DATADIR}/gsf_solver)
set_source_files_properties(source/io/table_file.cc PROPERTIES
  COMPILE_DEFINITIONS GSF_LIBRARY_TO_DATA="${library_to_data}")

# ISO mode would forbid fused multiply-adds. The SIMD width is part of the headers' interface.
target_compile_options(gsf PUBLIC -ffp-contract=fast)
if(GSF_NATIVE)
  target_compile_options(gsf PUBLIC -march=native)
endif()

add_executable(gsf_solver source/main.cc)
file(GLOB benchmark_sources CONFIGURE_DEPENDS contrib/benchmark/*.cc)
add_executable(gsf_benchmark ${benchmark_sources})
foreach(program gsf_solver gsf_benchmark)
  target_link_libraries(${program} PRIVATE gsf)
endforeach()
foreach(target gsf gsf_solver gsf_benchmark)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic $<$<BOOL:${GSF_WARNINGS_AS_ERRORS}>:-Werror>)
  # GCC 12 warns falsely on "text" + std::string (its bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endforeach()

# So that `./gsf_solver prm/circular_r10.prm` works in the build folder too.
if(NOT PROJECT_SOURCE_DIR STREQUAL PROJECT_BINARY_DIR)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/prm ${PROJECT_BINARY_DIR}/prm SYMBOLIC)
endif()

include(contrib/cmake/python.cmake)
include(contrib/cmake/install.cmake)

if(GSF_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
