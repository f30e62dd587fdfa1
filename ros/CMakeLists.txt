cmake_minimum_required(VERSION 3.8)
project(multicap_bt NONE)

find_package(ament_cmake REQUIRED)
install(DIRECTORY launch rviz DESTINATION share/${PROJECT_NAME})
ament_package()
