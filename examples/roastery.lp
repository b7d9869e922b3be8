\ Problem name: roastery
\ A week at a coffee roastery: how many kilograms of four beans go into each of three blends.
\ The data are made up. roastery.mps is this model, written by `sparselp convert`.
Maximize
 margin: 6.1 brazil_house    + 3.9 colombia_house    + 1.7 ethiopia_house    + 7.4 java_house
       + 8.6 brazil_espresso + 6.4 colombia_espresso + 4.2 ethiopia_espresso + 9.9 java_espresso
       + 12.3 brazil_filter  + 10.1 colombia_filter  + 7.9 ethiopia_filter   + 13.6 java_filter
       - 45 overtime - 2500 Constant
Subject To
 \ Beans in stock.
 brazil:   brazil_house   + brazil_espresso   + brazil_filter   <= 900
 colombia: colombia_house + colombia_espresso + colombia_filter <= 700
 ethiopia: ethiopia_house + ethiopia_espresso + ethiopia_filter <= 350
 java:     java_house     + java_espresso     + java_filter     <= 500
 \ Standing orders, and the most that will sell.
 house: brazil_house + colombia_house + ethiopia_house + java_house >= 600
 \ the upper side of the row above
 house_upper: brazil_house + colombia_house + ethiopia_house + java_house <= 1200
 espresso: brazil_espresso + colombia_espresso + ethiopia_espresso + java_espresso >= 400
 \ the upper side of the row above
 espresso_upper: brazil_espresso + colombia_espresso + ethiopia_espresso + java_espresso <= 800
 filter: brazil_filter + colombia_filter + ethiopia_filter + java_filter >= 150
 \ the upper side of the row above
 filter_upper: brazil_filter + colombia_filter + ethiopia_filter + java_filter <= 450
 \ Each bean's score less the blend's target: the weighted sum must not be negative.
 house_aroma:    - 0.5 brazil_house + 1.5 colombia_house + 3 ethiopia_house - 2 java_house >= 0
 espresso_aroma: - brazil_espresso + colombia_espresso + 2.5 ethiopia_espresso
                 - 2.5 java_espresso >= 0
 espresso_body:  0.5 brazil_espresso - 0.5 colombia_espresso - 2.5 ethiopia_espresso
                 + 2 java_espresso >= 0
 filter_aroma:   - 2.5 brazil_filter - 0.5 colombia_filter + ethiopia_filter - 4 java_filter >= 0
 \ Hours on the roaster.
 roaster: 0.02 brazil_house + 0.02 colombia_house + 0.02 ethiopia_house + 0.024 java_house
        + 0.025 brazil_espresso + 0.025 colombia_espresso + 0.025 ethiopia_espresso
        + 0.03 java_espresso + 0.016 brazil_filter + 0.016 colombia_filter
        + 0.016 ethiopia_filter + 0.02 java_filter - overtime <= 40
Bounds
 overtime <= 10
 \ its cost is the objective's constant
 Constant = 1
End
