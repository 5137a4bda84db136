<viewsettings>
    <scheme name="rampmeter">
        <opengl antialiase="1"/>
        <background backgroundColor="white" showGrid="0"/>
        <edges laneEdgeMode="0" laneShowBorders="0" showLinkDecals="0" showLinkRules="0" widthExaggeration="4">
            <colorScheme name="uniform">
                <entry color="205,205,205" name="road"/>
            </colorScheme>
        </edges>
        <vehicles vehicleMode="0" vehicleQuality="1" vehicle_minSize="0" vehicle_exaggeration="2.5" showBlinker="0"/>
        <junctions drawShape="0"/>
        <additionals add_minSize="1000"/>
        <pois poi_minSize="0" poiType_show="1" poiType_size="70" poiType_color="30,30,30" poiType_constantSize="1"/>
        <legend showSizeLegend="1"/>
    </scheme>
</viewsettings>
