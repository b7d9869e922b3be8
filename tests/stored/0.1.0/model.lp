\ Problem name: stored model
Maximize
 obj: + 3 x + 2.5 e1 - 1 int - 2 café + 0 _bin + 0.1 a|b + 7.5
Subject To
 gap: + 1 x - 1 int >= -1
 \ the upper side of the row above
 gap_upper: + 1 x - 1 int <= 1
 total: + 1 x + 1 e1 = 5
 a_range: + 1 e1 + 1 café >= 4
 \ the upper side of the row above
 a_range_upper: + 1 e1 + 1 café <= 9
 cap_1_: + 1 x + 1 e1 + 1 int + 1 café + 0.3333333333333333 _bin <= 99
 idle: + 1 _bin + 1 a|b <= 1e+30
Bounds
 0 <= x <= 4
 -inf <= e1 <= 3
 int free
 _bin = 0
 -2 <= a|b <= 7
Generals
 a|b
End
