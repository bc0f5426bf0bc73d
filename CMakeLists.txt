cmake_minimum_required(VERSION 3.20)
project(cmrta_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)

# Messages, services and actions.
set(interface_dependencies action_msgs builtin_interfaces diagnostic_msgs geometry_msgs std_msgs)
foreach(dependency IN LISTS interface_dependencies)
  find_package(${dependency} REQUIRED)
endforeach()
file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES ${interface_dependencies})
ament_export_dependencies(rosidl_default_runtime)
# CMake will not export numpy's headers from an environment inside the checkout. Nobody needs them.
if(TARGET ${PROJECT_NAME}__rosidl_generator_py)
  set_property(TARGET ${PROJECT_NAME}__rosidl_generator_py PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
endif()
# A plain build leaves a folder here, where --symlink-install must make a link.
file(REMOVE_RECURSE "${PROJECT_BINARY_DIR}/ament_cmake_python/${PROJECT_NAME}/${PROJECT_NAME}")

# The hot loops. setup.py knows which modules they are and which are out of date.
set(compiled "${PROJECT_BINARY_DIR}/compiled")
add_custom_target(compiled_modules ALL
  COMMAND "${CMAKE_COMMAND}" -E env "CMRTA_CYTHON_DIR=${compiled}/c"
    "$<TARGET_FILE:Python3::Interpreter>" setup.py --quiet
    build_ext --build-lib "${compiled}/lib" --build-temp "${compiled}/objects"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  VERBATIM)

# The Python package. The message generator has already claimed ament_python_install_package for
# this name, so ours goes in beside its files, and our __init__.py replaces its empty one.
set(python_package "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
configure_file(cmake/remove_stale_modules.cmake.in remove_stale_modules.cmake @ONLY)
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION "${python_package}"
  PATTERN "*.pyc" EXCLUDE PATTERN "__pycache__" EXCLUDE PATTERN "*.so" EXCLUDE)
install(DIRECTORY "${compiled}/lib/${PROJECT_NAME}/" DESTINATION "${python_package}")
install(SCRIPT "${PROJECT_BINARY_DIR}/remove_stale_modules.cmake")

function(install_executable name module)
  configure_file(cmake/executable.py.in executables/${name} @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ
    WORLD_EXECUTE)
  foreach(destination IN ITEMS lib/${PROJECT_NAME} ${ARGN})
    install(PROGRAMS "${PROJECT_BINARY_DIR}/executables/${name}" DESTINATION ${destination})
  endforeach()
endfunction()
install_executable(allocator cmrta_ros.nodes.allocator.__main__)
install_executable(follower cmrta_ros.nodes.follower.__main__)
install_executable(console cmrta_ros.nodes.console.__main__)
install_executable(cmrta cmrta_ros.cli.main bin)

install(DIRECTORY config examples launch DESTINATION share/${PROJECT_NAME}
  PATTERN "*.pyc" EXCLUDE PATTERN "__pycache__" EXCLUDE)

if(BUILD_TESTING)
  # Tests import benchmarks/ from the sources, which must not hide the built package.
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test TIMEOUT 1800 WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"
    ENV "PYTEST_ADDOPTS=--ignore-glob=*/test/launching/*"
    APPEND_ENV "PYTHONPATH=${PROJECT_SOURCE_DIR}/scripts/site:${PROJECT_SOURCE_DIR}")
  # The private environment of scripts/run has no launch.
  find_package(launch_testing_ament_cmake QUIET)
  if(launch_testing_ament_cmake_FOUND)
    foreach(name IN ITEMS allocate console follower gazebo)
      add_launch_test(test/launching/test_${name}_launch.py TARGET ${name}_launch TIMEOUT 600
        PYTHON_EXECUTABLE "${Python3_EXECUTABLE}" APPEND_ENV "PYTHONPATH=${PROJECT_SOURCE_DIR}/test")
    endforeach()
  endif()
endif()

ament_package()
