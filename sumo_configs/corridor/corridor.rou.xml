<!-- Made-up demand, not measured anywhere: five calm minutes, a peak of twenty, and five to recover.
     In the peak the last merge is overloaded, and its jam reaches back past the exit. -->
<routes>
    <vTypeDistribution id="traffic">
        <vType id="car" probability="0.95" tau="1.2" accel="1.5"/>
        <vType id="truck" probability="0.05" vClass="truck" tau="1.5"/>
    </vTypeDistribution>

    <route id="through" edges="main0 join1 main1 join2 main2 main3 join3 main4"/>
    <route id="leaving" edges="main0 join1 main1 join2 main2 exit"/>
    <route id="from1" edges="queue1 ramp1 join1 main1 join2 main2 main3 join3 main4"/>
    <route id="from2" edges="queue2 ramp2 join2 main2 main3 join3 main4"/>
    <route id="from3" edges="ramp3 join3 main4"/>

    <!-- veh/h: 1440, 360, 270, 270, 270 -->
    <flow id="through.before" route="through" type="traffic" begin="0" end="300" period="exp(0.4)" departLane="free" departSpeed="avg"/>
    <flow id="leaving.before" route="leaving" type="traffic" begin="0" end="300" period="exp(0.1)" departLane="best" departSpeed="avg"/>
    <flow id="from1.before" route="from1" type="traffic" begin="0" end="300" period="exp(0.075)" departLane="best" departSpeed="max"/>
    <flow id="from2.before" route="from2" type="traffic" begin="0" end="300" period="exp(0.075)" departLane="best" departSpeed="max"/>
    <flow id="from3.before" route="from3" type="traffic" begin="0" end="300" period="exp(0.075)" departLane="best" departSpeed="max"/>

    <!-- veh/h: 2340, 540, 360, 360, 1080 -->
    <flow id="through.peak" route="through" type="traffic" begin="300" end="1500" period="exp(0.65)" departLane="free" departSpeed="avg"/>
    <flow id="leaving.peak" route="leaving" type="traffic" begin="300" end="1500" period="exp(0.15)" departLane="best" departSpeed="avg"/>
    <flow id="from1.peak" route="from1" type="traffic" begin="300" end="1500" period="exp(0.1)" departLane="best" departSpeed="max"/>
    <flow id="from2.peak" route="from2" type="traffic" begin="300" end="1500" period="exp(0.1)" departLane="best" departSpeed="max"/>
    <flow id="from3.peak" route="from3" type="traffic" begin="300" end="1500" period="exp(0.3)" departLane="best" departSpeed="max"/>

    <!-- veh/h: 1260, 360, 180, 180, 180 -->
    <flow id="through.after" route="through" type="traffic" begin="1500" end="1800" period="exp(0.35)" departLane="free" departSpeed="avg"/>
    <flow id="leaving.after" route="leaving" type="traffic" begin="1500" end="1800" period="exp(0.1)" departLane="best" departSpeed="avg"/>
    <flow id="from1.after" route="from1" type="traffic" begin="1500" end="1800" period="exp(0.05)" departLane="best" departSpeed="max"/>
    <flow id="from2.after" route="from2" type="traffic" begin="1500" end="1800" period="exp(0.05)" departLane="best" departSpeed="max"/>
    <flow id="from3.after" route="from3" type="traffic" begin="1500" end="1800" period="exp(0.05)" departLane="best" departSpeed="max"/>
</routes>
