<?xml version="1.0" encoding="UTF-8"?>

<!-- A made-up street with three signals, for the guides. Built with SUMO's netconvert. -->

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50">

    <location netOffset="300.00,250.00" convBoundary="0.00,0.00,1200.00,500.00" origBoundary="-300.00,-250.00,900.00,250.00" projParameter="!"/>

    <edge id=":mill_0" function="internal">
        <lane id=":mill_0_0" index="0" speed="6.51" length="9.03" shape="298.40,260.40 298.05,257.95 297.00,256.20 295.25,255.15 292.80,254.80"/>
    </edge>
    <edge id=":mill_1" function="internal">
        <lane id=":mill_1_0" index="0" speed="13.89" length="20.80" shape="298.40,260.40 298.40,239.60"/>
    </edge>
    <edge id=":mill_2" function="internal">
        <lane id=":mill_2_0" index="0" speed="8.67" length="5.56" shape="298.40,260.40 298.95,255.15 299.06,254.89"/>
    </edge>
    <edge id=":mill_14" function="internal">
        <lane id=":mill_14_0" index="0" speed="8.67" length="11.29" shape="299.06,254.89 300.60,251.40 303.35,249.15 307.20,248.40"/>
    </edge>
    <edge id=":mill_3" function="internal">
        <lane id=":mill_3_0" index="0" speed="6.51" length="9.03" shape="307.20,254.80 304.75,255.15 303.00,256.20 301.95,257.95 301.60,260.40"/>
    </edge>
    <edge id=":mill_4" function="internal">
        <lane id=":mill_4_0" index="0" speed="13.89" length="14.40" shape="307.20,254.80 292.80,254.80"/>
        <lane id=":mill_4_1" index="1" speed="13.89" length="14.40" shape="307.20,251.60 292.80,251.60"/>
    </edge>
    <edge id=":mill_6" function="internal">
        <lane id=":mill_6_0" index="0" speed="8.67" length="3.71" shape="307.20,251.60 303.56,250.89"/>
    </edge>
    <edge id=":mill_15" function="internal">
        <lane id=":mill_15_0" index="0" speed="8.67" length="13.14" shape="303.56,250.89 303.35,250.85 300.60,248.60 298.95,244.85 298.40,239.60"/>
    </edge>
    <edge id=":mill_7" function="internal">
        <lane id=":mill_7_0" index="0" speed="6.51" length="9.03" shape="301.60,239.60 301.95,242.05 303.00,243.80 304.75,244.85 307.20,245.20"/>
    </edge>
    <edge id=":mill_8" function="internal">
        <lane id=":mill_8_0" index="0" speed="13.89" length="20.80" shape="301.60,239.60 301.60,260.40"/>
    </edge>
    <edge id=":mill_9" function="internal">
        <lane id=":mill_9_0" index="0" speed="8.67" length="5.56" shape="301.60,239.60 301.05,244.85 300.94,245.11"/>
    </edge>
    <edge id=":mill_16" function="internal">
        <lane id=":mill_16_0" index="0" speed="8.67" length="11.29" shape="300.94,245.11 299.40,248.60 296.65,250.85 292.80,251.60"/>
    </edge>
    <edge id=":mill_10" function="internal">
        <lane id=":mill_10_0" index="0" speed="6.51" length="9.03" shape="292.80,245.20 295.25,244.85 297.00,243.80 298.05,242.05 298.40,239.60"/>
    </edge>
    <edge id=":mill_11" function="internal">
        <lane id=":mill_11_0" index="0" speed="13.89" length="14.40" shape="292.80,245.20 307.20,245.20"/>
        <lane id=":mill_11_1" index="1" speed="13.89" length="14.40" shape="292.80,248.40 307.20,248.40"/>
    </edge>
    <edge id=":mill_13" function="internal">
        <lane id=":mill_13_0" index="0" speed="8.67" length="3.71" shape="292.80,248.40 296.44,249.11"/>
    </edge>
    <edge id=":mill_17" function="internal">
        <lane id=":mill_17_0" index="0" speed="8.67" length="13.14" shape="296.44,249.11 296.65,249.15 299.40,251.40 301.05,255.15 301.60,260.40"/>
    </edge>
    <edge id=":oak_0" function="internal">
        <lane id=":oak_0_0" index="0" speed="6.51" length="9.03" shape="618.40,260.40 618.05,257.95 617.00,256.20 615.25,255.15 612.80,254.80"/>
    </edge>
    <edge id=":oak_1" function="internal">
        <lane id=":oak_1_0" index="0" speed="8.67" length="16.85" shape="618.40,260.40 618.95,255.15 620.60,251.40 623.35,249.15 627.20,248.40"/>
    </edge>
    <edge id=":oak_2" function="internal">
        <lane id=":oak_2_0" index="0" speed="6.51" length="9.03" shape="627.20,254.80 624.75,255.15 623.00,256.20 621.95,257.95 621.60,260.40"/>
    </edge>
    <edge id=":oak_3" function="internal">
        <lane id=":oak_3_0" index="0" speed="13.89" length="14.40" shape="627.20,254.80 612.80,254.80"/>
        <lane id=":oak_3_1" index="1" speed="13.89" length="14.40" shape="627.20,251.60 612.80,251.60"/>
    </edge>
    <edge id=":oak_5" function="internal">
        <lane id=":oak_5_0" index="0" speed="13.89" length="14.40" shape="612.80,245.20 627.20,245.20"/>
        <lane id=":oak_5_1" index="1" speed="13.89" length="14.40" shape="612.80,248.40 627.20,248.40"/>
    </edge>
    <edge id=":oak_7" function="internal">
        <lane id=":oak_7_0" index="0" speed="8.67" length="3.71" shape="612.80,248.40 616.44,249.11"/>
    </edge>
    <edge id=":oak_8" function="internal">
        <lane id=":oak_8_0" index="0" speed="8.67" length="13.14" shape="616.44,249.11 616.65,249.15 619.40,251.40 621.05,255.15 621.60,260.40"/>
    </edge>
    <edge id=":park_0" function="internal">
        <lane id=":park_0_0" index="0" speed="6.51" length="9.03" shape="898.40,260.40 898.05,257.95 897.00,256.20 895.25,255.15 892.80,254.80"/>
    </edge>
    <edge id=":park_1" function="internal">
        <lane id=":park_1_0" index="0" speed="13.89" length="20.80" shape="898.40,260.40 898.40,239.60"/>
    </edge>
    <edge id=":park_2" function="internal">
        <lane id=":park_2_0" index="0" speed="8.67" length="5.56" shape="898.40,260.40 898.95,255.15 899.06,254.89"/>
    </edge>
    <edge id=":park_14" function="internal">
        <lane id=":park_14_0" index="0" speed="8.67" length="11.29" shape="899.06,254.89 900.60,251.40 903.35,249.15 907.20,248.40"/>
    </edge>
    <edge id=":park_3" function="internal">
        <lane id=":park_3_0" index="0" speed="6.51" length="9.03" shape="907.20,254.80 904.75,255.15 903.00,256.20 901.95,257.95 901.60,260.40"/>
    </edge>
    <edge id=":park_4" function="internal">
        <lane id=":park_4_0" index="0" speed="13.89" length="14.40" shape="907.20,254.80 892.80,254.80"/>
        <lane id=":park_4_1" index="1" speed="13.89" length="14.40" shape="907.20,251.60 892.80,251.60"/>
    </edge>
    <edge id=":park_6" function="internal">
        <lane id=":park_6_0" index="0" speed="8.67" length="3.71" shape="907.20,251.60 903.56,250.89"/>
    </edge>
    <edge id=":park_15" function="internal">
        <lane id=":park_15_0" index="0" speed="8.67" length="13.14" shape="903.56,250.89 903.35,250.85 900.60,248.60 898.95,244.85 898.40,239.60"/>
    </edge>
    <edge id=":park_7" function="internal">
        <lane id=":park_7_0" index="0" speed="6.51" length="9.03" shape="901.60,239.60 901.95,242.05 903.00,243.80 904.75,244.85 907.20,245.20"/>
    </edge>
    <edge id=":park_8" function="internal">
        <lane id=":park_8_0" index="0" speed="13.89" length="20.80" shape="901.60,239.60 901.60,260.40"/>
    </edge>
    <edge id=":park_9" function="internal">
        <lane id=":park_9_0" index="0" speed="8.67" length="5.56" shape="901.60,239.60 901.05,244.85 900.94,245.11"/>
    </edge>
    <edge id=":park_16" function="internal">
        <lane id=":park_16_0" index="0" speed="8.67" length="11.29" shape="900.94,245.11 899.40,248.60 896.65,250.85 892.80,251.60"/>
    </edge>
    <edge id=":park_10" function="internal">
        <lane id=":park_10_0" index="0" speed="6.51" length="9.03" shape="892.80,245.20 895.25,244.85 897.00,243.80 898.05,242.05 898.40,239.60"/>
    </edge>
    <edge id=":park_11" function="internal">
        <lane id=":park_11_0" index="0" speed="13.89" length="14.40" shape="892.80,245.20 907.20,245.20"/>
        <lane id=":park_11_1" index="1" speed="13.89" length="14.40" shape="892.80,248.40 907.20,248.40"/>
    </edge>
    <edge id=":park_13" function="internal">
        <lane id=":park_13_0" index="0" speed="8.67" length="3.71" shape="892.80,248.40 896.44,249.11"/>
    </edge>
    <edge id=":park_17" function="internal">
        <lane id=":park_17_0" index="0" speed="8.67" length="13.14" shape="896.44,249.11 896.65,249.15 899.40,251.40 901.05,255.15 901.60,260.40"/>
    </edge>

    <edge id="east-park" from="east" to="park" name="High Street" priority="2">
        <lane id="east-park_0" index="0" speed="13.89" length="292.80" shape="1200.00,254.80 907.20,254.80"/>
        <lane id="east-park_1" index="1" speed="13.89" length="292.80" shape="1200.00,251.60 907.20,251.60"/>
    </edge>
    <edge id="mill-mill_n" from="mill" to="mill_n" name="Mill Road" priority="1">
        <lane id="mill-mill_n_0" index="0" speed="13.89" length="239.60" shape="301.60,260.40 301.60,500.00"/>
    </edge>
    <edge id="mill-mill_s" from="mill" to="mill_s" name="Mill Road" priority="1">
        <lane id="mill-mill_s_0" index="0" speed="13.89" length="239.60" shape="298.40,239.60 298.40,0.00"/>
    </edge>
    <edge id="mill-oak" from="mill" to="oak" name="High Street" priority="2">
        <lane id="mill-oak_0" index="0" speed="13.89" length="305.60" shape="307.20,245.20 612.80,245.20"/>
        <lane id="mill-oak_1" index="1" speed="13.89" length="305.60" shape="307.20,248.40 612.80,248.40"/>
    </edge>
    <edge id="mill-west" from="mill" to="west" name="High Street" priority="2">
        <lane id="mill-west_0" index="0" speed="13.89" length="292.80" shape="292.80,254.80 0.00,254.80"/>
        <lane id="mill-west_1" index="1" speed="13.89" length="292.80" shape="292.80,251.60 0.00,251.60"/>
    </edge>
    <edge id="mill_n-mill" from="mill_n" to="mill" name="Mill Road" priority="1">
        <lane id="mill_n-mill_0" index="0" speed="13.89" length="239.60" shape="298.40,500.00 298.40,260.40"/>
    </edge>
    <edge id="mill_s-mill" from="mill_s" to="mill" name="Mill Road" priority="1">
        <lane id="mill_s-mill_0" index="0" speed="13.89" length="239.60" shape="301.60,0.00 301.60,239.60"/>
    </edge>
    <edge id="oak-mill" from="oak" to="mill" name="High Street" priority="2">
        <lane id="oak-mill_0" index="0" speed="13.89" length="305.60" shape="612.80,254.80 307.20,254.80"/>
        <lane id="oak-mill_1" index="1" speed="13.89" length="305.60" shape="612.80,251.60 307.20,251.60"/>
    </edge>
    <edge id="oak-oak_n" from="oak" to="oak_n" name="Oak Lane" priority="1">
        <lane id="oak-oak_n_0" index="0" speed="13.89" length="239.60" shape="621.60,260.40 621.60,500.00"/>
    </edge>
    <edge id="oak-park" from="oak" to="park" name="High Street" priority="2">
        <lane id="oak-park_0" index="0" speed="13.89" length="265.60" shape="627.20,245.20 892.80,245.20"/>
        <lane id="oak-park_1" index="1" speed="13.89" length="265.60" shape="627.20,248.40 892.80,248.40"/>
    </edge>
    <edge id="oak_n-oak" from="oak_n" to="oak" name="Oak Lane" priority="1">
        <lane id="oak_n-oak_0" index="0" speed="13.89" length="239.60" shape="618.40,500.00 618.40,260.40"/>
    </edge>
    <edge id="park-east" from="park" to="east" name="High Street" priority="2">
        <lane id="park-east_0" index="0" speed="13.89" length="292.80" shape="907.20,245.20 1200.00,245.20"/>
        <lane id="park-east_1" index="1" speed="13.89" length="292.80" shape="907.20,248.40 1200.00,248.40"/>
    </edge>
    <edge id="park-oak" from="park" to="oak" name="High Street" priority="2">
        <lane id="park-oak_0" index="0" speed="13.89" length="265.60" shape="892.80,254.80 627.20,254.80"/>
        <lane id="park-oak_1" index="1" speed="13.89" length="265.60" shape="892.80,251.60 627.20,251.60"/>
    </edge>
    <edge id="park-park_n" from="park" to="park_n" name="Park Road" priority="1">
        <lane id="park-park_n_0" index="0" speed="13.89" length="239.60" shape="901.60,260.40 901.60,500.00"/>
    </edge>
    <edge id="park-park_s" from="park" to="park_s" name="Park Road" priority="1">
        <lane id="park-park_s_0" index="0" speed="13.89" length="239.60" shape="898.40,239.60 898.40,0.00"/>
    </edge>
    <edge id="park_n-park" from="park_n" to="park" name="Park Road" priority="1">
        <lane id="park_n-park_0" index="0" speed="13.89" length="239.60" shape="898.40,500.00 898.40,260.40"/>
    </edge>
    <edge id="park_s-park" from="park_s" to="park" name="Park Road" priority="1">
        <lane id="park_s-park_0" index="0" speed="13.89" length="239.60" shape="901.60,0.00 901.60,239.60"/>
    </edge>
    <edge id="west-mill" from="west" to="mill" name="High Street" priority="2">
        <lane id="west-mill_0" index="0" speed="13.89" length="292.80" shape="0.00,245.20 292.80,245.20"/>
        <lane id="west-mill_1" index="1" speed="13.89" length="292.80" shape="0.00,248.40 292.80,248.40"/>
    </edge>

    <tlLogic id="mill" type="static" programID="0" offset="0">
        <phase duration="40" state="rrrGGGgrrrGGGg"/>
        <phase duration="4"  state="rrryyyyrrryyyy"/>
        <phase duration="1"  state="rrrrrrrrrrrrrr"/>
        <phase duration="40" state="GGgrrrrGGgrrrr"/>
        <phase duration="4"  state="yyyrrrryyyrrrr"/>
        <phase duration="1"  state="rrrrrrrrrrrrrr"/>
    </tlLogic>
    <tlLogic id="oak" type="static" programID="0" offset="0">
        <phase duration="40" state="rrGGGGGg"/>
        <phase duration="4"  state="rryyyyyy"/>
        <phase duration="1"  state="rrrrrrrr"/>
        <phase duration="40" state="GGGrrrrr"/>
        <phase duration="4"  state="yyyrrrrr"/>
        <phase duration="1"  state="rrrrrrrr"/>
    </tlLogic>
    <tlLogic id="park" type="static" programID="0" offset="0">
        <phase duration="40" state="rrrGGGgrrrGGGg"/>
        <phase duration="4"  state="rrryyyyrrryyyy"/>
        <phase duration="1"  state="rrrrrrrrrrrrrr"/>
        <phase duration="40" state="GGgrrrrGGgrrrr"/>
        <phase duration="4"  state="yyyrrrryyyrrrr"/>
        <phase duration="1"  state="rrrrrrrrrrrrrr"/>
    </tlLogic>

    <junction id="east" type="dead_end" x="1200.00" y="250.00" incLanes="park-east_0 park-east_1" intLanes="" shape="1200.00,250.00 1200.00,243.60 1200.00,250.00"/>
    <junction id="mill" type="traffic_light" x="300.00" y="250.00" incLanes="mill_n-mill_0 oak-mill_0 oak-mill_1 mill_s-mill_0 west-mill_0 west-mill_1" intLanes=":mill_0_0 :mill_1_0 :mill_14_0 :mill_3_0 :mill_4_0 :mill_4_1 :mill_15_0 :mill_7_0 :mill_8_0 :mill_16_0 :mill_10_0 :mill_11_0 :mill_11_1 :mill_17_0" shape="296.80,260.40 303.20,260.40 303.64,258.18 304.20,257.40 304.98,256.84 305.98,256.51 307.20,256.40 307.20,243.60 304.98,243.16 304.20,242.60 303.64,241.82 303.31,240.82 303.20,239.60 296.80,239.60 296.36,241.82 295.80,242.60 295.02,243.16 294.02,243.49 292.80,243.60 292.80,256.40 295.02,256.84 295.80,257.40 296.36,258.18 296.69,259.18">
        <request index="0"  response="00000000110000" foes="00000000110000" cont="0"/>
        <request index="1"  response="11110001110000" foes="11111001110000" cont="0"/>
        <request index="2"  response="11100101110000" foes="11100101110000" cont="1"/>
        <request index="3"  response="00000000000000" foes="10000100000000" cont="0"/>
        <request index="4"  response="00000000000100" foes="10001100000111" cont="0"/>
        <request index="5"  response="00001000000100" foes="10001100000111" cont="0"/>
        <request index="6"  response="01111000000100" foes="01111100000110" cont="1"/>
        <request index="7"  response="01100000000000" foes="01100000000000" cont="0"/>
        <request index="8"  response="11100001111000" foes="11100001111100" cont="0"/>
        <request index="9"  response="11100001110010" foes="11100001110010" cont="1"/>
        <request index="10" response="00000000000000" foes="00000001000010" cont="0"/>
        <request index="11" response="00001000000000" foes="00001111000110" cont="0"/>
        <request index="12" response="00001000000100" foes="00001111000110" cont="0"/>
        <request index="13" response="00001000111100" foes="00001100111110" cont="1"/>
    </junction>
    <junction id="mill_n" type="dead_end" x="300.00" y="500.00" incLanes="mill-mill_n_0" intLanes="" shape="300.00,500.00 303.20,500.00 300.00,500.00"/>
    <junction id="mill_s" type="dead_end" x="300.00" y="0.00" incLanes="mill-mill_s_0" intLanes="" shape="300.00,0.00 296.80,0.00 300.00,0.00"/>
    <junction id="oak" type="traffic_light" x="620.00" y="250.00" incLanes="oak_n-oak_0 park-oak_0 park-oak_1 mill-oak_0 mill-oak_1" intLanes=":oak_0_0 :oak_1_0 :oak_2_0 :oak_3_0 :oak_3_1 :oak_5_0 :oak_5_1 :oak_8_0" shape="616.80,260.40 623.20,260.40 623.64,258.18 624.20,257.40 624.98,256.84 625.98,256.51 627.20,256.40 627.20,243.60 612.80,243.60 612.80,256.40 615.02,256.84 615.80,257.40 616.36,258.18 616.69,259.18">
        <request index="0" response="00011000" foes="00011000" cont="0"/>
        <request index="1" response="11111000" foes="11111000" cont="0"/>
        <request index="2" response="00000000" foes="10000000" cont="0"/>
        <request index="3" response="00000000" foes="10000011" cont="0"/>
        <request index="4" response="00000000" foes="10000011" cont="0"/>
        <request index="5" response="00000000" foes="00000010" cont="0"/>
        <request index="6" response="00000000" foes="00000010" cont="0"/>
        <request index="7" response="00011100" foes="00011110" cont="1"/>
    </junction>
    <junction id="oak_n" type="dead_end" x="620.00" y="500.00" incLanes="oak-oak_n_0" intLanes="" shape="620.00,500.00 623.20,500.00 620.00,500.00"/>
    <junction id="park" type="traffic_light" x="900.00" y="250.00" incLanes="park_n-park_0 east-park_0 east-park_1 park_s-park_0 oak-park_0 oak-park_1" intLanes=":park_0_0 :park_1_0 :park_14_0 :park_3_0 :park_4_0 :park_4_1 :park_15_0 :park_7_0 :park_8_0 :park_16_0 :park_10_0 :park_11_0 :park_11_1 :park_17_0" shape="896.80,260.40 903.20,260.40 903.64,258.18 904.20,257.40 904.98,256.84 905.98,256.51 907.20,256.40 907.20,243.60 904.98,243.16 904.20,242.60 903.64,241.82 903.31,240.82 903.20,239.60 896.80,239.60 896.36,241.82 895.80,242.60 895.02,243.16 894.02,243.49 892.80,243.60 892.80,256.40 895.02,256.84 895.80,257.40 896.36,258.18 896.69,259.18">
        <request index="0"  response="00000000110000" foes="00000000110000" cont="0"/>
        <request index="1"  response="11110001110000" foes="11111001110000" cont="0"/>
        <request index="2"  response="11100101110000" foes="11100101110000" cont="1"/>
        <request index="3"  response="00000000000000" foes="10000100000000" cont="0"/>
        <request index="4"  response="00000000000100" foes="10001100000111" cont="0"/>
        <request index="5"  response="00001000000100" foes="10001100000111" cont="0"/>
        <request index="6"  response="01111000000100" foes="01111100000110" cont="1"/>
        <request index="7"  response="01100000000000" foes="01100000000000" cont="0"/>
        <request index="8"  response="11100001111000" foes="11100001111100" cont="0"/>
        <request index="9"  response="11100001110010" foes="11100001110010" cont="1"/>
        <request index="10" response="00000000000000" foes="00000001000010" cont="0"/>
        <request index="11" response="00001000000000" foes="00001111000110" cont="0"/>
        <request index="12" response="00001000000100" foes="00001111000110" cont="0"/>
        <request index="13" response="00001000111100" foes="00001100111110" cont="1"/>
    </junction>
    <junction id="park_n" type="dead_end" x="900.00" y="500.00" incLanes="park-park_n_0" intLanes="" shape="900.00,500.00 903.20,500.00 900.00,500.00"/>
    <junction id="park_s" type="dead_end" x="900.00" y="0.00" incLanes="park-park_s_0" intLanes="" shape="900.00,0.00 896.80,0.00 900.00,0.00"/>
    <junction id="west" type="dead_end" x="0.00" y="250.00" incLanes="mill-west_0 mill-west_1" intLanes="" shape="0.00,250.00 0.00,256.40 0.00,250.00"/>

    <junction id=":mill_14_0" type="internal" x="299.06" y="254.89" incLanes=":mill_2_0 mill_s-mill_0" intLanes=":mill_4_0 :mill_4_1 :mill_6_0 :mill_7_0 :mill_8_0 :mill_11_0 :mill_11_1 :mill_13_0"/>
    <junction id=":mill_15_0" type="internal" x="303.56" y="250.89" incLanes=":mill_6_0 west-mill_0 west-mill_1" intLanes=":mill_1_0 :mill_2_0 :mill_8_0 :mill_9_0 :mill_10_0 :mill_11_0 :mill_11_1"/>
    <junction id=":mill_16_0" type="internal" x="300.94" y="245.11" incLanes=":mill_9_0 mill_n-mill_0" intLanes=":mill_0_0 :mill_1_0 :mill_4_0 :mill_4_1 :mill_6_0 :mill_11_0 :mill_11_1 :mill_13_0"/>
    <junction id=":mill_17_0" type="internal" x="296.44" y="249.11" incLanes=":mill_13_0 oak-mill_0 oak-mill_1" intLanes=":mill_1_0 :mill_2_0 :mill_3_0 :mill_4_0 :mill_4_1 :mill_8_0 :mill_9_0"/>
    <junction id=":oak_8_0" type="internal" x="616.44" y="249.11" incLanes=":oak_7_0 park-oak_0 park-oak_1" intLanes=":oak_1_0 :oak_2_0 :oak_3_0 :oak_3_1"/>
    <junction id=":park_14_0" type="internal" x="899.06" y="254.89" incLanes=":park_2_0 park_s-park_0" intLanes=":park_4_0 :park_4_1 :park_6_0 :park_7_0 :park_8_0 :park_11_0 :park_11_1 :park_13_0"/>
    <junction id=":park_15_0" type="internal" x="903.56" y="250.89" incLanes=":park_6_0 oak-park_0 oak-park_1" intLanes=":park_1_0 :park_2_0 :park_8_0 :park_9_0 :park_10_0 :park_11_0 :park_11_1"/>
    <junction id=":park_16_0" type="internal" x="900.94" y="245.11" incLanes=":park_9_0 park_n-park_0" intLanes=":park_0_0 :park_1_0 :park_4_0 :park_4_1 :park_6_0 :park_11_0 :park_11_1 :park_13_0"/>
    <junction id=":park_17_0" type="internal" x="896.44" y="249.11" incLanes=":park_13_0 east-park_0 east-park_1" intLanes=":park_1_0 :park_2_0 :park_3_0 :park_4_0 :park_4_1 :park_8_0 :park_9_0"/>

    <connection from="east-park" to="park-park_n" fromLane="0" toLane="0" via=":park_3_0" tl="park" linkIndex="3" dir="r" state="O"/>
    <connection from="east-park" to="park-oak" fromLane="0" toLane="0" via=":park_4_0" tl="park" linkIndex="4" dir="s" state="O"/>
    <connection from="east-park" to="park-oak" fromLane="1" toLane="1" via=":park_4_1" tl="park" linkIndex="5" dir="s" state="O"/>
    <connection from="east-park" to="park-park_s" fromLane="1" toLane="0" via=":park_6_0" tl="park" linkIndex="6" dir="l" state="o"/>
    <connection from="mill-oak" to="oak-park" fromLane="0" toLane="0" via=":oak_5_0" tl="oak" linkIndex="5" dir="s" state="O"/>
    <connection from="mill-oak" to="oak-park" fromLane="1" toLane="1" via=":oak_5_1" tl="oak" linkIndex="6" dir="s" state="O"/>
    <connection from="mill-oak" to="oak-oak_n" fromLane="1" toLane="0" via=":oak_7_0" tl="oak" linkIndex="7" dir="l" state="o"/>
    <connection from="mill_n-mill" to="mill-west" fromLane="0" toLane="0" via=":mill_0_0" tl="mill" linkIndex="0" dir="r" state="o"/>
    <connection from="mill_n-mill" to="mill-mill_s" fromLane="0" toLane="0" via=":mill_1_0" tl="mill" linkIndex="1" dir="s" state="o"/>
    <connection from="mill_n-mill" to="mill-oak" fromLane="0" toLane="1" via=":mill_2_0" tl="mill" linkIndex="2" dir="l" state="o"/>
    <connection from="mill_s-mill" to="mill-oak" fromLane="0" toLane="0" via=":mill_7_0" tl="mill" linkIndex="7" dir="r" state="o"/>
    <connection from="mill_s-mill" to="mill-mill_n" fromLane="0" toLane="0" via=":mill_8_0" tl="mill" linkIndex="8" dir="s" state="o"/>
    <connection from="mill_s-mill" to="mill-west" fromLane="0" toLane="1" via=":mill_9_0" tl="mill" linkIndex="9" dir="l" state="o"/>
    <connection from="oak-mill" to="mill-mill_n" fromLane="0" toLane="0" via=":mill_3_0" tl="mill" linkIndex="3" dir="r" state="O"/>
    <connection from="oak-mill" to="mill-west" fromLane="0" toLane="0" via=":mill_4_0" tl="mill" linkIndex="4" dir="s" state="O"/>
    <connection from="oak-mill" to="mill-west" fromLane="1" toLane="1" via=":mill_4_1" tl="mill" linkIndex="5" dir="s" state="O"/>
    <connection from="oak-mill" to="mill-mill_s" fromLane="1" toLane="0" via=":mill_6_0" tl="mill" linkIndex="6" dir="l" state="o"/>
    <connection from="oak-park" to="park-park_s" fromLane="0" toLane="0" via=":park_10_0" tl="park" linkIndex="10" dir="r" state="O"/>
    <connection from="oak-park" to="park-east" fromLane="0" toLane="0" via=":park_11_0" tl="park" linkIndex="11" dir="s" state="O"/>
    <connection from="oak-park" to="park-east" fromLane="1" toLane="1" via=":park_11_1" tl="park" linkIndex="12" dir="s" state="O"/>
    <connection from="oak-park" to="park-park_n" fromLane="1" toLane="0" via=":park_13_0" tl="park" linkIndex="13" dir="l" state="o"/>
    <connection from="oak_n-oak" to="oak-mill" fromLane="0" toLane="0" via=":oak_0_0" tl="oak" linkIndex="0" dir="r" state="o"/>
    <connection from="oak_n-oak" to="oak-park" fromLane="0" toLane="1" via=":oak_1_0" tl="oak" linkIndex="1" dir="l" state="o"/>
    <connection from="park-oak" to="oak-oak_n" fromLane="0" toLane="0" via=":oak_2_0" tl="oak" linkIndex="2" dir="r" state="O"/>
    <connection from="park-oak" to="oak-mill" fromLane="0" toLane="0" via=":oak_3_0" tl="oak" linkIndex="3" dir="s" state="O"/>
    <connection from="park-oak" to="oak-mill" fromLane="1" toLane="1" via=":oak_3_1" tl="oak" linkIndex="4" dir="s" state="O"/>
    <connection from="park_n-park" to="park-oak" fromLane="0" toLane="0" via=":park_0_0" tl="park" linkIndex="0" dir="r" state="o"/>
    <connection from="park_n-park" to="park-park_s" fromLane="0" toLane="0" via=":park_1_0" tl="park" linkIndex="1" dir="s" state="o"/>
    <connection from="park_n-park" to="park-east" fromLane="0" toLane="1" via=":park_2_0" tl="park" linkIndex="2" dir="l" state="o"/>
    <connection from="park_s-park" to="park-east" fromLane="0" toLane="0" via=":park_7_0" tl="park" linkIndex="7" dir="r" state="o"/>
    <connection from="park_s-park" to="park-park_n" fromLane="0" toLane="0" via=":park_8_0" tl="park" linkIndex="8" dir="s" state="o"/>
    <connection from="park_s-park" to="park-oak" fromLane="0" toLane="1" via=":park_9_0" tl="park" linkIndex="9" dir="l" state="o"/>
    <connection from="west-mill" to="mill-mill_s" fromLane="0" toLane="0" via=":mill_10_0" tl="mill" linkIndex="10" dir="r" state="O"/>
    <connection from="west-mill" to="mill-oak" fromLane="0" toLane="0" via=":mill_11_0" tl="mill" linkIndex="11" dir="s" state="O"/>
    <connection from="west-mill" to="mill-oak" fromLane="1" toLane="1" via=":mill_11_1" tl="mill" linkIndex="12" dir="s" state="O"/>
    <connection from="west-mill" to="mill-mill_n" fromLane="1" toLane="0" via=":mill_13_0" tl="mill" linkIndex="13" dir="l" state="o"/>

    <connection from=":mill_0" to="mill-west" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":mill_1" to="mill-mill_s" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":mill_2" to="mill-oak" fromLane="0" toLane="1" via=":mill_14_0" dir="l" state="m"/>
    <connection from=":mill_14" to="mill-oak" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":mill_3" to="mill-mill_n" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":mill_4" to="mill-west" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":mill_4" to="mill-west" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":mill_6" to="mill-mill_s" fromLane="0" toLane="0" via=":mill_15_0" dir="l" state="m"/>
    <connection from=":mill_15" to="mill-mill_s" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":mill_7" to="mill-oak" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":mill_8" to="mill-mill_n" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":mill_9" to="mill-west" fromLane="0" toLane="1" via=":mill_16_0" dir="l" state="m"/>
    <connection from=":mill_16" to="mill-west" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":mill_10" to="mill-mill_s" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":mill_11" to="mill-oak" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":mill_11" to="mill-oak" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":mill_13" to="mill-mill_n" fromLane="0" toLane="0" via=":mill_17_0" dir="l" state="m"/>
    <connection from=":mill_17" to="mill-mill_n" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":oak_0" to="oak-mill" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":oak_1" to="oak-park" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":oak_2" to="oak-oak_n" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":oak_3" to="oak-mill" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":oak_3" to="oak-mill" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":oak_5" to="oak-park" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":oak_5" to="oak-park" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":oak_7" to="oak-oak_n" fromLane="0" toLane="0" via=":oak_8_0" dir="l" state="m"/>
    <connection from=":oak_8" to="oak-oak_n" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":park_0" to="park-oak" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":park_1" to="park-park_s" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":park_2" to="park-east" fromLane="0" toLane="1" via=":park_14_0" dir="l" state="m"/>
    <connection from=":park_14" to="park-east" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":park_3" to="park-park_n" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":park_4" to="park-oak" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":park_4" to="park-oak" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":park_6" to="park-park_s" fromLane="0" toLane="0" via=":park_15_0" dir="l" state="m"/>
    <connection from=":park_15" to="park-park_s" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":park_7" to="park-east" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":park_8" to="park-park_n" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":park_9" to="park-oak" fromLane="0" toLane="1" via=":park_16_0" dir="l" state="m"/>
    <connection from=":park_16" to="park-oak" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":park_10" to="park-park_s" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":park_11" to="park-east" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":park_11" to="park-east" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":park_13" to="park-park_n" fromLane="0" toLane="0" via=":park_17_0" dir="l" state="m"/>
    <connection from=":park_17" to="park-park_n" fromLane="0" toLane="0" dir="l" state="M"/>

</net>
