NAME          roastery
OBJSENSE
    MAX
ROWS
 N  COST
 L  brazil
 L  colombia
 L  ethiopia
 L  java
 G  house
 G  espresso
 G  filter
 G  house_aroma
 G  espresso_aroma
 G  espresso_body
 G  filter_aroma
 L  roaster
COLUMNS
    brazil_house  COST      6.1
    brazil_house  brazil    1
    brazil_house  house     1
    brazil_house  house_aroma  -0.5
    brazil_house  roaster   0.02
    colombia_house  COST      3.9
    colombia_house  colombia  1
    colombia_house  house     1
    colombia_house  house_aroma  1.5
    colombia_house  roaster   0.02
    ethiopia_house  COST      1.7
    ethiopia_house  ethiopia  1
    ethiopia_house  house     1
    ethiopia_house  house_aroma  3
    ethiopia_house  roaster   0.02
    java_house  COST      7.4
    java_house  java      1
    java_house  house     1
    java_house  house_aroma  -2
    java_house  roaster   0.024
    brazil_espresso  COST      8.6
    brazil_espresso  brazil    1
    brazil_espresso  espresso  1
    brazil_espresso  espresso_aroma  -1
    brazil_espresso  espresso_body  0.5
    brazil_espresso  roaster   0.025
    colombia_espresso  COST      6.4
    colombia_espresso  colombia  1
    colombia_espresso  espresso  1
    colombia_espresso  espresso_aroma  1
    colombia_espresso  espresso_body  -0.5
    colombia_espresso  roaster   0.025
    ethiopia_espresso  COST      4.2
    ethiopia_espresso  ethiopia  1
    ethiopia_espresso  espresso  1
    ethiopia_espresso  espresso_aroma  2.5
    ethiopia_espresso  espresso_body  -2.5
    ethiopia_espresso  roaster   0.025
    java_espresso  COST      9.9
    java_espresso  java      1
    java_espresso  espresso  1
    java_espresso  espresso_aroma  -2.5
    java_espresso  espresso_body  2
    java_espresso  roaster   0.03
    brazil_filter  COST      12.3
    brazil_filter  brazil    1
    brazil_filter  filter    1
    brazil_filter  filter_aroma  -2.5
    brazil_filter  roaster   0.016
    colombia_filter  COST      10.1
    colombia_filter  colombia  1
    colombia_filter  filter    1
    colombia_filter  filter_aroma  -0.5
    colombia_filter  roaster   0.016
    ethiopia_filter  COST      7.9
    ethiopia_filter  ethiopia  1
    ethiopia_filter  filter    1
    ethiopia_filter  filter_aroma  1
    ethiopia_filter  roaster   0.016
    java_filter  COST      13.6
    java_filter  java      1
    java_filter  filter    1
    java_filter  filter_aroma  -4
    java_filter  roaster   0.02
    overtime  COST      -45
    overtime  roaster   -1
RHS
    RHS       COST      2500
    RHS       brazil    900
    RHS       colombia  700
    RHS       ethiopia  350
    RHS       java      500
    RHS       house     600
    RHS       espresso  400
    RHS       filter    150
    RHS       roaster   40
RANGES
    RNG       house     600
    RNG       espresso  400
    RNG       filter    300
BOUNDS
 UP BND       overtime  10
ENDATA
