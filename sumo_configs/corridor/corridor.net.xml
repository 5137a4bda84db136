<?xml version="1.0" encoding="UTF-8"?>

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="0.00,500.00" convBoundary="0.00,0.00,3200.00,500.00" origBoundary="0.00,-500.00,3200.00,0.00" projParameter="!"/>

    <edge id=":diverge_0" function="internal">
        <lane id=":diverge_0_0" index="0" speed="23.61" length="20.17" shape="2245.57,495.20 2252.18,494.73 2257.32,493.60 2261.49,492.21 2265.18,491.00"/>
    </edge>
    <edge id=":diverge_1" function="internal">
        <lane id=":diverge_1_0" index="0" speed="27.78" length="20.17" shape="2245.57,495.20 2265.74,495.20"/>
        <lane id=":diverge_1_1" index="1" speed="27.78" length="20.17" shape="2245.57,498.40 2265.74,498.40"/>
    </edge>
    <edge id=":drop1_0" function="internal">
        <lane id=":drop1_0_0" index="0" speed="27.78" length="8.00" shape="916.00,495.20 924.00,495.20"/>
        <lane id=":drop1_0_1" index="1" speed="27.78" length="8.00" shape="916.00,498.40 924.00,498.40"/>
    </edge>
    <edge id=":drop2_0" function="internal">
        <lane id=":drop2_0_0" index="0" speed="27.78" length="8.00" shape="1916.00,495.20 1924.00,495.20"/>
        <lane id=":drop2_0_1" index="1" speed="27.78" length="8.00" shape="1916.00,498.40 1924.00,498.40"/>
    </edge>
    <edge id=":drop3_0" function="internal">
        <lane id=":drop3_0_0" index="0" speed="27.78" length="8.00" shape="2816.00,495.20 2824.00,495.20"/>
        <lane id=":drop3_0_1" index="1" speed="27.78" length="8.00" shape="2816.00,498.40 2824.00,498.40"/>
    </edge>
    <edge id=":merge1_0" function="internal">
        <lane id=":merge1_0_0" index="0" speed="20.45" length="3.48" shape="678.47,491.47 679.45,491.77 680.14,491.93 680.85,491.99 681.88,492.00"/>
    </edge>
    <edge id=":merge1_1" function="internal">
        <lane id=":merge1_1_0" index="0" speed="27.78" length="3.50" shape="678.39,495.20 681.88,495.20"/>
        <lane id=":merge1_1_1" index="1" speed="27.78" length="3.50" shape="678.39,498.40 681.88,498.40"/>
    </edge>
    <edge id=":merge2_0" function="internal">
        <lane id=":merge2_0_0" index="0" speed="18.05" length="3.50" shape="1679.39,491.44 1680.38,491.76 1681.07,491.93 1681.78,491.99 1682.82,492.00"/>
    </edge>
    <edge id=":merge2_1" function="internal">
        <lane id=":merge2_1_0" index="0" speed="27.78" length="3.52" shape="1679.30,495.20 1682.82,495.20"/>
        <lane id=":merge2_1_1" index="1" speed="27.78" length="3.52" shape="1679.30,498.40 1682.82,498.40"/>
    </edge>
    <edge id=":merge3_0" function="internal">
        <lane id=":merge3_0_0" index="0" speed="21.26" length="3.48" shape="2578.22,491.48 2579.20,491.78 2579.89,491.93 2580.60,491.99 2581.63,492.00"/>
    </edge>
    <edge id=":merge3_1" function="internal">
        <lane id=":merge3_1_0" index="0" speed="27.78" length="3.49" shape="2578.14,495.20 2581.63,495.20"/>
        <lane id=":merge3_1_1" index="1" speed="27.78" length="3.49" shape="2578.14,498.40 2581.63,498.40"/>
    </edge>
    <edge id=":meter1_0" function="internal">
        <lane id=":meter1_0_0" index="0" speed="19.45" length="0.37" shape="590.50,463.44 590.60,463.49 590.66,463.53 590.73,463.55 590.84,463.59"/>
    </edge>
    <edge id=":meter2_0" function="internal">
        <lane id=":meter2_0_0" index="0" speed="19.45" length="0.13" shape="1595.51,463.48 1595.63,463.52"/>
    </edge>

    <edge id="exit" from="diverge" to="street" priority="1" shape="2250.00,496.80 2330.00,475.00 2380.00,410.00">
        <lane id="exit_0" index="0" speed="19.44" length="147.68" shape="2265.18,491.00 2329.06,473.60 2378.73,409.02"/>
    </edge>
    <edge id="join1" from="merge1" to="drop1" priority="2">
        <lane id="join1_0" index="0" speed="27.78" length="234.12" acceleration="1" shape="681.88,492.00 916.00,492.00"/>
        <lane id="join1_1" index="1" speed="27.78" length="234.12" shape="681.88,495.20 916.00,495.20"/>
        <lane id="join1_2" index="2" speed="27.78" length="234.12" shape="681.88,498.40 916.00,498.40"/>
    </edge>
    <edge id="join2" from="merge2" to="drop2" priority="2">
        <lane id="join2_0" index="0" speed="27.78" length="233.18" acceleration="1" shape="1682.82,492.00 1916.00,492.00"/>
        <lane id="join2_1" index="1" speed="27.78" length="233.18" shape="1682.82,495.20 1916.00,495.20"/>
        <lane id="join2_2" index="2" speed="27.78" length="233.18" shape="1682.82,498.40 1916.00,498.40"/>
    </edge>
    <edge id="join3" from="merge3" to="drop3" priority="2">
        <lane id="join3_0" index="0" speed="27.78" length="234.37" acceleration="1" shape="2581.63,492.00 2816.00,492.00"/>
        <lane id="join3_1" index="1" speed="27.78" length="234.37" shape="2581.63,495.20 2816.00,495.20"/>
        <lane id="join3_2" index="2" speed="27.78" length="234.37" shape="2581.63,498.40 2816.00,498.40"/>
    </edge>
    <edge id="main0" from="start" to="merge1" priority="2">
        <lane id="main0_0" index="0" speed="27.78" length="678.39" shape="0.00,495.20 678.39,495.20"/>
        <lane id="main0_1" index="1" speed="27.78" length="678.39" shape="0.00,498.40 678.39,498.40"/>
    </edge>
    <edge id="main1" from="drop1" to="merge2" priority="2">
        <lane id="main1_0" index="0" speed="27.78" length="755.30" shape="924.00,495.20 1679.30,495.20"/>
        <lane id="main1_1" index="1" speed="27.78" length="755.30" shape="924.00,498.40 1679.30,498.40"/>
    </edge>
    <edge id="main2" from="drop2" to="diverge" priority="2">
        <lane id="main2_0" index="0" speed="27.78" length="321.57" shape="1924.00,495.20 2245.57,495.20"/>
        <lane id="main2_1" index="1" speed="27.78" length="321.57" shape="1924.00,498.40 2245.57,498.40"/>
    </edge>
    <edge id="main3" from="diverge" to="merge3" priority="2">
        <lane id="main3_0" index="0" speed="27.78" length="312.39" shape="2265.74,495.20 2578.14,495.20"/>
        <lane id="main3_1" index="1" speed="27.78" length="312.39" shape="2265.74,498.40 2578.14,498.40"/>
    </edge>
    <edge id="main4" from="drop3" to="end" priority="2">
        <lane id="main4_0" index="0" speed="27.78" length="376.00" shape="2824.00,495.20 3200.00,495.20"/>
        <lane id="main4_1" index="1" speed="27.78" length="376.00" shape="2824.00,498.40 3200.00,498.40"/>
    </edge>
    <edge id="queue1" from="street1" to="meter1" priority="1">
        <lane id="queue1_0" index="0" speed="16.67" length="360.64" shape="280.82,278.63 590.50,463.44"/>
    </edge>
    <edge id="queue2" from="street2" to="meter2" priority="1" shape="1480.00,150.00 1540.00,420.00 1560.00,450.00 1595.00,465.00">
        <lane id="queue2_0" index="0" speed="16.67" length="349.04" shape="1481.56,149.65 1541.50,419.36 1561.07,448.72 1595.51,463.48"/>
    </edge>
    <edge id="ramp1" from="meter1" to="merge1" priority="1">
        <lane id="ramp1_0" index="0" speed="22.22" length="91.96" shape="590.84,463.59 678.47,491.47"/>
    </edge>
    <edge id="ramp2" from="meter2" to="merge2" priority="1">
        <lane id="ramp2_0" index="0" speed="22.22" length="88.29" shape="1595.63,463.52 1679.39,491.44"/>
    </edge>
    <edge id="ramp3" from="street3" to="merge3" priority="1" shape="2420.00,0.00 2440.00,410.00 2460.00,450.00 2495.00,467.00 2600.00,500.00">
        <lane id="ramp3_0" index="0" speed="22.22" length="578.85" shape="2421.60,-0.08 2441.58,409.59 2461.19,448.80 2495.59,465.51 2578.22,491.48"/>
    </edge>

    <tlLogic id="meter1" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>
    <tlLogic id="meter2" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>

    <junction id="diverge" type="priority" x="2250.00" y="500.00" incLanes="main2_0 main2_1" intLanes=":diverge_0_0 :diverge_1_0 :diverge_1_1" shape="2265.74,500.00 2265.74,493.60 2265.60,492.55 2264.76,489.46 2260.73,490.66 2257.76,491.68 2255.30,492.50 2252.80,493.10 2249.74,493.47 2245.57,493.60 2245.57,500.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="drop1" type="priority" x="920.00" y="500.00" incLanes="join1_0 join1_1 join1_2" intLanes=":drop1_0_0 :drop1_0_1" shape="924.00,500.00 924.00,493.60 920.97,492.77 919.03,491.23 917.79,490.64 916.00,490.40 916.00,500.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="drop2" type="priority" x="1920.00" y="500.00" incLanes="join2_0 join2_1 join2_2" intLanes=":drop2_0_0 :drop2_0_1" shape="1924.00,500.00 1924.00,493.60 1920.97,492.77 1919.03,491.23 1917.79,490.64 1916.00,490.40 1916.00,500.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="drop3" type="priority" x="2820.00" y="500.00" incLanes="join3_0 join3_1 join3_2" intLanes=":drop3_0_0 :drop3_0_1" shape="2824.00,500.00 2824.00,493.60 2820.97,492.77 2819.03,491.23 2817.79,490.64 2816.00,490.40 2816.00,500.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="end" type="dead_end" x="3200.00" y="500.00" incLanes="main4_0 main4_1" intLanes="" shape="3200.00,493.60 3200.00,500.00"/>
    <junction id="merge1" type="priority" x="700.00" y="500.00" incLanes="ramp1_0 main0_0 main0_1" intLanes=":merge1_0_0 :merge1_1_0 :merge1_1_1" shape="681.88,500.00 681.88,490.40 680.78,490.38 680.39,490.34 680.01,490.26 679.56,490.13 678.95,489.95 677.98,492.99 678.39,493.60 678.39,500.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="merge2" type="priority" x="1700.00" y="500.00" incLanes="ramp2_0 main1_0 main1_1" intLanes=":merge2_0_0 :merge2_1_0 :merge2_1_1" shape="1682.82,500.00 1682.82,490.40 1681.72,490.38 1681.33,490.34 1680.95,490.26 1680.50,490.12 1679.90,489.93 1678.88,492.96 1679.30,493.60 1679.30,500.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="merge3" type="priority" x="2600.00" y="500.00" incLanes="ramp3_0 main3_0 main3_1" intLanes=":merge3_0_0 :merge3_1_0 :merge3_1_1" shape="2581.63,500.00 2581.63,490.40 2580.52,490.38 2580.14,490.34 2579.76,490.26 2579.30,490.14 2578.70,489.95 2577.74,493.00 2578.14,493.60 2578.14,500.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="meter1" type="traffic_light" x="590.00" y="465.00" incLanes="queue1_0" intLanes=":meter1_0_0" shape="590.35,465.11 591.32,462.06 589.68,464.81 589.92,464.95 590.00,464.99 590.09,465.03 590.20,465.06">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="meter2" type="traffic_light" x="1595.00" y="465.00" incLanes="queue2_0" intLanes=":meter2_0_0" shape="1595.13,465.04 1596.14,462.01 1594.88,464.95">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="start" type="dead_end" x="0.00" y="500.00" incLanes="" intLanes="" shape="0.00,500.00 0.00,493.60"/>
    <junction id="street" type="dead_end" x="2380.00" y="410.00" incLanes="exit_0" intLanes="" shape="2377.46,408.05 2380.00,410.00"/>
    <junction id="street1" type="dead_end" x="280.00" y="280.00" incLanes="" intLanes="" shape="280.00,280.00 281.64,277.25"/>
    <junction id="street2" type="dead_end" x="1480.00" y="150.00" incLanes="" intLanes="" shape="1480.00,150.00 1483.12,149.31"/>
    <junction id="street3" type="dead_end" x="2420.00" y="0.00" incLanes="" intLanes="" shape="2420.00,-0.00 2423.20,-0.16"/>

    <connection from="join1" to="main1" fromLane="1" toLane="0" via=":drop1_0_0" dir="s" state="M"/>
    <connection from="join1" to="main1" fromLane="2" toLane="1" via=":drop1_0_1" dir="s" state="M"/>
    <connection from="join2" to="main2" fromLane="1" toLane="0" via=":drop2_0_0" dir="s" state="M"/>
    <connection from="join2" to="main2" fromLane="2" toLane="1" via=":drop2_0_1" dir="s" state="M"/>
    <connection from="join3" to="main4" fromLane="1" toLane="0" via=":drop3_0_0" dir="s" state="M"/>
    <connection from="join3" to="main4" fromLane="2" toLane="1" via=":drop3_0_1" dir="s" state="M"/>
    <connection from="main0" to="join1" fromLane="0" toLane="1" via=":merge1_1_0" dir="s" state="M"/>
    <connection from="main0" to="join1" fromLane="1" toLane="2" via=":merge1_1_1" dir="s" state="M"/>
    <connection from="main1" to="join2" fromLane="0" toLane="1" via=":merge2_1_0" dir="s" state="M"/>
    <connection from="main1" to="join2" fromLane="1" toLane="2" via=":merge2_1_1" dir="s" state="M"/>
    <connection from="main2" to="exit" fromLane="0" toLane="0" via=":diverge_0_0" dir="R" state="M"/>
    <connection from="main2" to="main3" fromLane="0" toLane="0" via=":diverge_1_0" dir="s" state="M"/>
    <connection from="main2" to="main3" fromLane="1" toLane="1" via=":diverge_1_1" dir="s" state="M"/>
    <connection from="main3" to="join3" fromLane="0" toLane="1" via=":merge3_1_0" dir="s" state="M"/>
    <connection from="main3" to="join3" fromLane="1" toLane="2" via=":merge3_1_1" dir="s" state="M"/>
    <connection from="queue1" to="ramp1" fromLane="0" toLane="0" via=":meter1_0_0" tl="meter1" linkIndex="0" dir="s" state="O"/>
    <connection from="queue2" to="ramp2" fromLane="0" toLane="0" via=":meter2_0_0" tl="meter2" linkIndex="0" dir="s" state="O"/>
    <connection from="ramp1" to="join1" fromLane="0" toLane="0" via=":merge1_0_0" dir="s" state="M"/>
    <connection from="ramp2" to="join2" fromLane="0" toLane="0" via=":merge2_0_0" dir="s" state="M"/>
    <connection from="ramp3" to="join3" fromLane="0" toLane="0" via=":merge3_0_0" dir="s" state="M"/>

    <connection from=":diverge_0" to="exit" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from=":diverge_1" to="main3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":diverge_1" to="main3" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":drop1_0" to="main1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":drop1_0" to="main1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":drop2_0" to="main2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":drop2_0" to="main2" fromLane="1" toLane="1" dir="s" state="M"/>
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
