<?xml version="1.0"?>
<package format="3">
  <name>stand_in_msgs</name>
  <version>0.0.0</version>
  <description>The fields of map_msgs, nav2_msgs and tf2_msgs that the tests need.</description>
  <maintainer email="maintainers@users.noreply.cmrtaros.example">Cmrtaros maintainers</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <depend>action_msgs</depend>
  <depend>builtin_interfaces</depend>
  <depend>geometry_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>std_msgs</depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
