<?xml version="1.0" encoding="UTF-8"?>
<net version="1.20">
    <location netOffset="300.00,100.00" convBoundary="0.00,0.00,650.00,250.00" origBoundary="-300.00,-100.00,350.00,150.00" projParameter="!"/>
    <edge id=":A_0" function="internal">
        <lane id=":A_0_0" index="0" speed="6.08" length="7.76" shape="298.40,101.50 298.79,100.14 299.98,99.18 301.94,98.59 304.70,98.40"/>
    </edge>
    <edge id=":A_1" function="internal">
        <lane id=":A_1_0" index="0" speed="13.89" length="10.10" shape="295.30,95.20 298.17,95.70 300.00,96.80 301.83,97.90 304.70,98.40"/>
    </edge>
    <edge id=":A_2" function="internal">
        <lane id=":A_2_0" index="0" speed="6.08" length="7.76" shape="295.30,98.40 298.06,98.59 300.02,99.18 301.21,100.14 301.60,101.50"/>
    </edge>
    <edge id=":B_0" function="internal">
        <lane id=":B_0_0" index="0" speed="6.51" length="9.03" shape="498.40,104.00 498.75,101.55 499.80,99.80 501.55,98.75 504.00,98.40"/>
    </edge>
    <edge id=":B_1" function="internal">
        <lane id=":B_1_0" index="0" speed="13.89" length="11.20" shape="492.80,98.40 504.00,98.40"/>
    </edge>
    <edge id=":bend_0" function="internal">
        <lane id=":bend_0_0" index="0" speed="7.33" length="11.73" shape="252.80,98.40 255.25,97.85 257.00,96.20 258.05,93.45 258.40,89.60"/>
    </edge>
    <edge id=":bend_1" function="internal">
        <lane id=":bend_1_0" index="0" speed="13.89" length="11.49" shape="252.80,98.40 255.84,97.90 258.09,96.80 260.50,95.70 264.00,95.20"/>
        <lane id=":bend_1_1" index="1" speed="13.89" length="11.49" shape="252.80,98.40 264.00,98.40"/>
    </edge>
    <edge id="a_in" from="an" to="A" priority="-1">
        <lane id="a_in_0" index="0" speed="13.89" length="148.50" shape="298.40,250.00 298.40,101.50"/>
    </edge>
    <edge id="a_out" from="A" to="an" priority="-1">
        <lane id="a_out_0" index="0" speed="13.89" length="148.50" shape="301.60,101.50 301.60,250.00"/>
    </edge>
    <edge id="b_in" from="bn" to="B" priority="-1">
        <lane id="b_in_0" index="0" speed="13.89" length="146.00" shape="498.40,250.00 498.40,104.00"/>
    </edge>
    <edge id="far" from="w" to="bend" priority="-1">
        <lane id="far_0" index="0" speed="13.89" length="252.80" shape="0.00,98.40 252.80,98.40"/>
    </edge>
    <edge id="middle" from="A" to="B" priority="-1">
        <lane id="middle_0" index="0" speed="13.89" length="188.10" shape="304.70,98.40 492.80,98.40"/>
    </edge>
    <edge id="near" from="bend" to="A" priority="-1">
        <lane id="near_0" index="0" speed="13.89" length="31.30" shape="264.00,95.20 295.30,95.20"/>
        <lane id="near_1" index="1" speed="13.89" length="31.30" shape="264.00,98.40 295.30,98.40"/>
    </edge>
    <edge id="out" from="B" to="e" priority="-1">
        <lane id="out_0" index="0" speed="13.89" length="146.00" shape="504.00,98.40 650.00,98.40"/>
    </edge>
    <edge id="turnoff" from="bend" to="side" priority="-1">
        <lane id="turnoff_0" index="0" speed="13.89" length="89.60" shape="258.40,89.60 258.40,0.00"/>
    </edge>
    <tlLogic id="east_light" type="static" programID="0" offset="0">
        <phase duration="42" state="Gr"/>
        <phase duration="3"  state="yr"/>
        <phase duration="42" state="rG"/>
        <phase duration="3"  state="ry"/>
    </tlLogic>
    <tlLogic id="west_light" type="static" programID="0" offset="0">
        <phase duration="42" state="rrG"/>
        <phase duration="3"  state="rry"/>
        <phase duration="42" state="GGr"/>
        <phase duration="3"  state="yyr"/>
    </tlLogic>
    <junction id="A" type="traffic_light" x="300.00" y="100.00" incLanes="a_in_0 near_0 near_1" intLanes=":A_0_0 :A_1_0 :A_2_0" shape="296.80,101.50 303.20,101.50 303.37,100.67 303.58,100.38 303.87,100.17 304.24,100.04 304.70,100.00 304.70,96.80 302.62,96.56 301.16,95.97 298.84,94.43 297.38,93.84 295.30,93.60 295.30,100.00 296.13,100.17 296.42,100.38 296.63,100.67 296.76,101.04">
        <request index="0" response="110" foes="110" cont="0"/>
        <request index="1" response="000" foes="001" cont="0"/>
        <request index="2" response="000" foes="001" cont="0"/>
    </junction>
    <junction id="B" type="traffic_light" x="500.00" y="100.00" incLanes="b_in_0 middle_0" intLanes=":B_0_0 :B_1_0" shape="496.80,104.00 500.00,104.00 500.44,101.78 501.00,101.00 501.78,100.44 502.78,100.11 504.00,100.00 504.00,96.80 492.80,96.80 492.80,100.00 495.02,100.44 495.80,101.00 496.36,101.78 496.69,102.78">
        <request index="0" response="10" foes="10" cont="0"/>
        <request index="1" response="00" foes="01" cont="0"/>
    </junction>
    <junction id="an" type="dead_end" x="300.00" y="250.00" incLanes="a_out_0" intLanes="" shape="300.00,250.00 303.20,250.00 300.00,250.00"/>
    <junction id="bend" type="priority" x="260.00" y="100.00" incLanes="far_0" intLanes=":bend_0_0 :bend_1_0 :bend_1_1" shape="264.00,100.00 264.00,93.60 261.78,93.16 261.00,92.60 260.44,91.82 260.11,90.82 260.00,89.60 256.80,89.60 256.69,91.80 256.36,93.60 255.80,95.00 255.02,96.00 254.02,96.60 252.80,96.80 252.80,100.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="bn" type="dead_end" x="500.00" y="250.00" incLanes="" intLanes="" shape="500.00,250.00 496.80,250.00"/>
    <junction id="e" type="dead_end" x="650.00" y="100.00" incLanes="out_0" intLanes="" shape="650.00,96.80 650.00,100.00"/>
    <junction id="side" type="dead_end" x="260.00" y="0.00" incLanes="turnoff_0" intLanes="" shape="256.80,0.00 260.00,0.00"/>
    <junction id="w" type="dead_end" x="0.00" y="100.00" incLanes="" intLanes="" shape="0.00,100.00 0.00,96.80"/>
    <connection from="a_in" to="middle" fromLane="0" toLane="0" via=":A_0_0" tl="west_light" linkIndex="2" dir="l" state="o"/>
    <connection from="b_in" to="out" fromLane="0" toLane="0" via=":B_0_0" tl="east_light" linkIndex="0" dir="l" state="o"/>
    <connection from="far" to="turnoff" fromLane="0" toLane="0" via=":bend_0_0" dir="r" state="M"/>
    <connection from="far" to="near" fromLane="0" toLane="0" via=":bend_1_0" dir="s" state="M"/>
    <connection from="far" to="near" fromLane="0" toLane="1" via=":bend_1_1" dir="s" state="M"/>
    <connection from="middle" to="out" fromLane="0" toLane="0" via=":B_1_0" tl="east_light" linkIndex="1" dir="s" state="O"/>
    <connection from="near" to="middle" fromLane="0" toLane="0" via=":A_1_0" tl="west_light" linkIndex="1" dir="s" state="O"/>
    <connection from="near" to="a_out" fromLane="1" toLane="0" via=":A_2_0" tl="west_light" linkIndex="0" dir="l" state="O"/>
    <connection from=":A_0" to="middle" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":A_1" to="middle" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_2" to="a_out" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":B_0" to="out" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":B_1" to="out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":bend_0" to="turnoff" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":bend_1" to="near" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":bend_1" to="near" fromLane="1" toLane="1" dir="s" state="M"/>
</net>
