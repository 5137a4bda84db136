<?xml version="1.0" encoding="UTF-8"?>


<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="0.00,350.00" convBoundary="0.00,0.00,3200.00,350.00" origBoundary="0.00,-350.00,3200.00,0.00" projParameter="!"/>

    <edge id=":diverge_0" function="internal">
        <lane id=":diverge_0_0" index="0" speed="23.61" length="21.59" shape="1345.62,345.20 1352.45,344.73 1358.10,343.59 1362.78,342.24 1366.72,341.10"/>
    </edge>
    <edge id=":diverge_1" function="internal">
        <lane id=":diverge_1_0" index="0" speed="27.78" length="21.59" shape="1345.62,345.20 1367.21,345.20"/>
        <lane id=":diverge_1_1" index="1" speed="27.78" length="21.59" shape="1345.62,348.40 1367.21,348.40"/>
    </edge>
    <edge id=":drop1_0" function="internal">
        <lane id=":drop1_0_0" index="0" speed="27.78" length="8.00" shape="916.00,345.20 924.00,345.20"/>
        <lane id=":drop1_0_1" index="1" speed="27.78" length="8.00" shape="916.00,348.40 924.00,348.40"/>
    </edge>
    <edge id=":drop2_0" function="internal">
        <lane id=":drop2_0_0" index="0" speed="27.78" length="8.00" shape="1916.00,345.20 1924.00,345.20"/>
        <lane id=":drop2_0_1" index="1" speed="27.78" length="8.00" shape="1916.00,348.40 1924.00,348.40"/>
    </edge>
    <edge id=":drop3_0" function="internal">
        <lane id=":drop3_0_0" index="0" speed="27.78" length="8.00" shape="2816.00,345.20 2824.00,345.20"/>
        <lane id=":drop3_0_1" index="1" speed="27.78" length="8.00" shape="2816.00,348.40 2824.00,348.40"/>
    </edge>
    <edge id=":merge1_0" function="internal">
        <lane id=":merge1_0_0" index="0" speed="20.45" length="3.48" shape="678.47,341.47 679.45,341.77 680.14,341.93 680.85,341.99 681.88,342.00"/>
    </edge>
    <edge id=":merge1_1" function="internal">
        <lane id=":merge1_1_0" index="0" speed="27.78" length="3.50" shape="678.39,345.20 681.88,345.20"/>
        <lane id=":merge1_1_1" index="1" speed="27.78" length="3.50" shape="678.39,348.40 681.88,348.40"/>
    </edge>
    <edge id=":merge2_0" function="internal">
        <lane id=":merge2_0_0" index="0" speed="18.05" length="3.50" shape="1679.39,341.44 1680.38,341.76 1681.07,341.93 1681.78,341.99 1682.82,342.00"/>
    </edge>
    <edge id=":merge2_1" function="internal">
        <lane id=":merge2_1_0" index="0" speed="27.78" length="3.52" shape="1679.30,345.20 1682.82,345.20"/>
        <lane id=":merge2_1_1" index="1" speed="27.78" length="3.52" shape="1679.30,348.40 1682.82,348.40"/>
    </edge>
    <edge id=":merge3_0" function="internal">
        <lane id=":merge3_0_0" index="0" speed="25.00" length="3.44" shape="2576.63,341.52 2577.61,341.79 2578.29,341.94 2578.99,341.99 2580.01,342.00"/>
    </edge>
    <edge id=":merge3_1" function="internal">
        <lane id=":merge3_1_0" index="0" speed="27.78" length="3.46" shape="2576.56,345.20 2580.01,345.20"/>
        <lane id=":merge3_1_1" index="1" speed="27.78" length="3.46" shape="2576.56,348.40 2580.01,348.40"/>
    </edge>
    <edge id=":meter1_0" function="internal">
        <lane id=":meter1_0_0" index="0" speed="19.45" length="0.37" shape="590.50,313.44 590.60,313.49 590.66,313.53 590.73,313.55 590.84,313.59"/>
    </edge>
    <edge id=":meter2_0" function="internal">
        <lane id=":meter2_0_0" index="0" speed="19.45" length="0.13" shape="1595.51,313.48 1595.63,313.52"/>
    </edge>

    <edge id="exit" from="diverge" to="street" priority="1" shape="1350.00,346.80 1440.00,325.00 1500.00,260.00">
        <lane id="exit_0" index="0" speed="19.44" length="162.50" shape="1366.72,341.10 1439.15,323.56 1498.82,258.91"/>
    </edge>
    <edge id="join1" from="merge1" to="drop1" priority="2">
        <lane id="join1_0" index="0" speed="27.78" length="234.12" acceleration="1" shape="681.88,342.00 916.00,342.00"/>
        <lane id="join1_1" index="1" speed="27.78" length="234.12" shape="681.88,345.20 916.00,345.20"/>
        <lane id="join1_2" index="2" speed="27.78" length="234.12" shape="681.88,348.40 916.00,348.40"/>
    </edge>
    <edge id="join2" from="merge2" to="drop2" priority="2">
        <lane id="join2_0" index="0" speed="27.78" length="233.18" acceleration="1" shape="1682.82,342.00 1916.00,342.00"/>
        <lane id="join2_1" index="1" speed="27.78" length="233.18" shape="1682.82,345.20 1916.00,345.20"/>
        <lane id="join2_2" index="2" speed="27.78" length="233.18" shape="1682.82,348.40 1916.00,348.40"/>
    </edge>
    <edge id="join3" from="merge3" to="drop3" priority="2">
        <lane id="join3_0" index="0" speed="27.78" length="235.99" acceleration="1" shape="2580.01,342.00 2816.00,342.00"/>
        <lane id="join3_1" index="1" speed="27.78" length="235.99" shape="2580.01,345.20 2816.00,345.20"/>
        <lane id="join3_2" index="2" speed="27.78" length="235.99" shape="2580.01,348.40 2816.00,348.40"/>
    </edge>
    <edge id="main0" from="start" to="merge1" priority="2">
        <lane id="main0_0" index="0" speed="27.78" length="678.39" shape="0.00,345.20 678.39,345.20"/>
        <lane id="main0_1" index="1" speed="27.78" length="678.39" shape="0.00,348.40 678.39,348.40"/>
    </edge>
    <edge id="main1" from="drop1" to="diverge" priority="2">
        <lane id="main1_0" index="0" speed="27.78" length="421.62" shape="924.00,345.20 1345.62,345.20"/>
        <lane id="main1_1" index="1" speed="27.78" length="421.62" shape="924.00,348.40 1345.62,348.40"/>
    </edge>
    <edge id="main2" from="diverge" to="merge2" priority="2">
        <lane id="main2_0" index="0" speed="27.78" length="312.09" shape="1367.21,345.20 1679.30,345.20"/>
        <lane id="main2_1" index="1" speed="27.78" length="312.09" shape="1367.21,348.40 1679.30,348.40"/>
    </edge>
    <edge id="main3" from="drop2" to="merge3" priority="2">
        <lane id="main3_0" index="0" speed="27.78" length="652.56" shape="1924.00,345.20 2576.56,345.20"/>
        <lane id="main3_1" index="1" speed="27.78" length="652.56" shape="1924.00,348.40 2576.56,348.40"/>
    </edge>
    <edge id="main4" from="drop3" to="end" priority="2">
        <lane id="main4_0" index="0" speed="27.78" length="376.00" shape="2824.00,345.20 3200.00,345.20"/>
        <lane id="main4_1" index="1" speed="27.78" length="376.00" shape="2824.00,348.40 3200.00,348.40"/>
    </edge>
    <edge id="queue1" from="street1" to="meter1" priority="1">
        <lane id="queue1_0" index="0" speed="16.67" length="360.64" shape="280.82,128.63 590.50,313.44"/>
    </edge>
    <edge id="queue2" from="street2" to="meter2" priority="1" shape="1480.00,0.00 1540.00,270.00 1560.00,300.00 1595.00,315.00">
        <lane id="queue2_0" index="0" speed="16.67" length="349.04" shape="1481.56,-0.35 1541.50,269.36 1561.07,298.72 1595.51,313.48"/>
    </edge>
    <edge id="ramp1" from="meter1" to="merge1" priority="1">
        <lane id="ramp1_0" index="0" speed="22.22" length="91.96" shape="590.84,313.59 678.47,341.47"/>
    </edge>
    <edge id="ramp2" from="meter2" to="merge2" priority="1">
        <lane id="ramp2_0" index="0" speed="22.22" length="88.29" shape="1595.63,313.52 1679.39,341.44"/>
    </edge>
    <edge id="ramp3" from="street3" to="merge3" priority="1" shape="2130.00,150.00 2480.00,315.00 2600.00,350.00">
        <lane id="ramp3_0" index="0" speed="22.22" length="486.88" shape="2130.68,148.55 2480.57,313.50 2576.63,341.52"/>
    </edge>

    <tlLogic id="meter1" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>
    <tlLogic id="meter2" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>

    <junction id="diverge" type="priority" x="1350.00" y="350.00" incLanes="main1_0 main1_1" intLanes=":diverge_0_0 :diverge_1_0 :diverge_1_1" shape="1367.21,350.00 1367.21,343.60 1367.10,342.66 1366.35,339.55 1361.98,340.71 1358.76,341.70 1356.09,342.51 1353.40,343.10 1350.11,343.47 1345.62,343.60 1345.62,350.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="drop1" type="priority" x="920.00" y="350.00" incLanes="join1_0 join1_1 join1_2" intLanes=":drop1_0_0 :drop1_0_1" shape="924.00,350.00 924.00,343.60 920.97,342.77 919.03,341.23 917.79,340.64 916.00,340.40 916.00,350.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="drop2" type="priority" x="1920.00" y="350.00" incLanes="join2_0 join2_1 join2_2" intLanes=":drop2_0_0 :drop2_0_1" shape="1924.00,350.00 1924.00,343.60 1920.97,342.77 1919.03,341.23 1917.79,340.64 1916.00,340.40 1916.00,350.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="drop3" type="priority" x="2820.00" y="350.00" incLanes="join3_0 join3_1 join3_2" intLanes=":drop3_0_0 :drop3_0_1" shape="2824.00,350.00 2824.00,343.60 2820.97,342.77 2819.03,341.23 2817.79,340.64 2816.00,340.40 2816.00,350.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="end" type="dead_end" x="3200.00" y="350.00" incLanes="main4_0 main4_1" intLanes="" shape="3200.00,343.60 3200.00,350.00"/>
    <junction id="merge1" type="priority" x="700.00" y="350.00" incLanes="ramp1_0 main0_0 main0_1" intLanes=":merge1_0_0 :merge1_1_0 :merge1_1_1" shape="681.88,350.00 681.88,340.40 680.78,340.38 680.39,340.34 680.01,340.26 679.56,340.13 678.95,339.95 677.98,342.99 678.39,343.60 678.39,350.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="merge2" type="priority" x="1700.00" y="350.00" incLanes="ramp2_0 main2_0 main2_1" intLanes=":merge2_0_0 :merge2_1_0 :merge2_1_1" shape="1682.82,350.00 1682.82,340.40 1681.72,340.38 1681.33,340.34 1680.95,340.26 1680.50,340.12 1679.90,339.93 1678.88,342.96 1679.30,343.60 1679.30,350.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="merge3" type="priority" x="2600.00" y="350.00" incLanes="ramp3_0 main3_0 main3_1" intLanes=":merge3_0_0 :merge3_1_0 :merge3_1_1" shape="2580.01,350.00 2580.01,340.40 2578.91,340.38 2578.52,340.35 2578.14,340.27 2577.68,340.16 2577.07,339.98 2576.18,343.05 2576.56,343.60 2576.56,350.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="meter1" type="traffic_light" x="590.00" y="315.00" incLanes="queue1_0" intLanes=":meter1_0_0" shape="590.35,315.11 591.32,312.06 589.68,314.81 589.92,314.95 590.00,314.99 590.09,315.03 590.20,315.06">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="meter2" type="traffic_light" x="1595.00" y="315.00" incLanes="queue2_0" intLanes=":meter2_0_0" shape="1595.13,315.04 1596.14,312.01 1594.88,314.95">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="start" type="dead_end" x="0.00" y="350.00" incLanes="" intLanes="" shape="0.00,350.00 0.00,343.60"/>
    <junction id="street" type="dead_end" x="1500.00" y="260.00" incLanes="exit_0" intLanes="" shape="1497.65,257.83 1500.00,260.00"/>
    <junction id="street1" type="dead_end" x="280.00" y="130.00" incLanes="" intLanes="" shape="280.00,130.00 281.64,127.25"/>
    <junction id="street2" type="dead_end" x="1480.00" y="0.00" incLanes="" intLanes="" shape="1480.00,0.00 1483.12,-0.69"/>
    <junction id="street3" type="dead_end" x="2130.00" y="150.00" incLanes="" intLanes="" shape="2130.00,150.00 2131.36,147.11"/>

    <connection from="join1" to="main1" fromLane="1" toLane="0" via=":drop1_0_0" dir="s" state="M"/>
    <connection from="join1" to="main1" fromLane="2" toLane="1" via=":drop1_0_1" dir="s" state="M"/>
    <connection from="join2" to="main3" fromLane="1" toLane="0" via=":drop2_0_0" dir="s" state="M"/>
    <connection from="join2" to="main3" fromLane="2" toLane="1" via=":drop2_0_1" dir="s" state="M"/>
    <connection from="join3" to="main4" fromLane="1" toLane="0" via=":drop3_0_0" dir="s" state="M"/>
    <connection from="join3" to="main4" fromLane="2" toLane="1" via=":drop3_0_1" dir="s" state="M"/>
    <connection from="main0" to="join1" fromLane="0" toLane="1" via=":merge1_1_0" dir="s" state="M"/>
    <connection from="main0" to="join1" fromLane="1" toLane="2" via=":merge1_1_1" dir="s" state="M"/>
    <connection from="main1" to="exit" fromLane="0" toLane="0" via=":diverge_0_0" dir="R" state="M"/>
    <connection from="main1" to="main2" fromLane="0" toLane="0" via=":diverge_1_0" dir="s" state="M"/>
    <connection from="main1" to="main2" fromLane="1" toLane="1" via=":diverge_1_1" dir="s" state="M"/>
    <connection from="main2" to="join2" fromLane="0" toLane="1" via=":merge2_1_0" dir="s" state="M"/>
    <connection from="main2" to="join2" fromLane="1" toLane="2" via=":merge2_1_1" dir="s" state="M"/>
    <connection from="main3" to="join3" fromLane="0" toLane="1" via=":merge3_1_0" dir="s" state="M"/>
    <connection from="main3" to="join3" fromLane="1" toLane="2" via=":merge3_1_1" dir="s" state="M"/>
    <connection from="queue1" to="ramp1" fromLane="0" toLane="0" via=":meter1_0_0" tl="meter1" linkIndex="0" dir="s" state="O"/>
    <connection from="queue2" to="ramp2" fromLane="0" toLane="0" via=":meter2_0_0" tl="meter2" linkIndex="0" dir="s" state="O"/>
    <connection from="ramp1" to="join1" fromLane="0" toLane="0" via=":merge1_0_0" dir="s" state="M"/>
    <connection from="ramp2" to="join2" fromLane="0" toLane="0" via=":merge2_0_0" dir="s" state="M"/>
    <connection from="ramp3" to="join3" fromLane="0" toLane="0" via=":merge3_0_0" dir="s" state="M"/>

    <connection from=":diverge_0" to="exit" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from=":diverge_1" to="main2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":diverge_1" to="main2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":drop1_0" to="main1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":drop1_0" to="main1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":drop2_0" to="main3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":drop2_0" to="main3" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":drop3_0" to="main4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":drop3_0" to="main4" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":merge1_0" to="join1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":merge1_1" to="join1" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":merge1_1" to="join1" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":merge2_0" to="join2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":merge2_1" to="join2" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":merge2_1" to="join2" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":merge3_0" to="join3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":merge3_1" to="join3" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":merge3_1" to="join3" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":meter1_0" to="ramp1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":meter2_0" to="ramp2" fromLane="0" toLane="0" dir="s" state="M"/>

</net>
