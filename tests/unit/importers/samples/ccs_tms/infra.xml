<infrastructure xmlns="https://erju.org/infra">
  <topoAreas><topoArea id="a">
    <trackEdges>
      <trackEdge id="in" trackEdgeLength="900000"/>
      <trackEdge id="on" trackEdgeLength="700000"/>
      <trackEdge id="bay" trackEdgeLength="300000"/>
    </trackEdges>
    <trackEdgeLinks>
      <trackEdgeLink id="L" trackEdgeA="in" trackEdgeB="bay" startOfA="false" startOfB="false"/>
      <trackEdgeLink id="R" trackEdgeA="in" trackEdgeB="on" startOfA="false" startOfB="true"/>
    </trackEdgeLinks>
  </topoArea></topoAreas>
  <sampledGeometryAreas><sampledGeometryArea id="a"><sampledTrackEdgeGeometries>
    <sampledTrackEdgeGeometry id="in"><slopes><slope pos="0" samplePointSlope="-125"/></slopes></sampledTrackEdgeGeometry>
  </sampledTrackEdgeGeometries></sampledGeometryArea></sampledGeometryAreas>
  <functionalAreas><functionalArea id="a">
    <opPoints><opPoint uopId="XX1" opName="Fir"><platforms><platform id="p"><platformEdges>
      <platformEdge platformId="Fir 1">
        <linearLocation skipFromPathStart="100000" skipFromPathEnd="50000">
          <dirTrackEdges><dirTrackEdge trackEdge="bay" sameDir="false"/></dirTrackEdges>
        </linearLocation>
      </platformEdge>
    </platformEdges></platform></platforms></opPoint></opPoints>
    <simplePoints><simplePoint id="W1" pointLeft="L" pointRight="R"/></simplePoints>
    <trainDetectors><trainDetector id="ac"><spotLocation trackEdge="in" pos="500000"/></trainDetector></trainDetectors>
    <tvps><tvp id="G1" name="Approach"><linkedArea><trackEdgeSections>
      <trackEdgeSection trackEdge="in" skipFromStart="0" skipFromEnd="400000"/>
    </trackEdgeSections></linkedArea></tvp></tvps>
    <bufferStops><bufferStop id="B"><dirSpotLocation trackEdge="bay" pos="0" sameDir="false"/></bufferStop></bufferStops>
  </functionalArea></functionalAreas>
  <propertiesAreas><propertiesArea id="a"><teSpeedProfiles><teSpeedProfile id="on">
    <sameDirProfile><staticSpeedProfile><staticSpeedProfileItem pos="0" speed="90"/></staticSpeedProfile></sameDirProfile>
    <oppositeDirProfile><staticSpeedProfile><staticSpeedProfileItem pos="200000" speed="50"/></staticSpeedProfile></oppositeDirProfile>
  </teSpeedProfile></teSpeedProfiles></propertiesArea></propertiesAreas>
</infrastructure>
