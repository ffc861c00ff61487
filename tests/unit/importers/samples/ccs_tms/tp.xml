<trainProtection xmlns="https://erju.org/tp">
  <tpArea><tpAreaItem id="a">
    <dpsGroups><dpsGroup id="G_W1">
      <driveProtectionSections>
        <driveProtectionSection id="D_on"><trackEdgeSection trackEdge="on" skipFromStart="1000" skipFromEnd="692000"/></driveProtectionSection>
        <driveProtectionSection id="D_bay"><trackEdgeSection trackEdge="bay" skipFromStart="292000" skipFromEnd="0"/></driveProtectionSection>
      </driveProtectionSections>
      <protectedInfraElements><simplePoint ref="W1"/></protectedInfraElements>
    </dpsGroup></dpsGroups>
    <allocationSections>
      <allocationSection id="A_on">
        <linearLocation skipFromPathStart="0" skipFromPathEnd="655000"><dirTrackEdges><dirTrackEdge trackEdge="on" sameDir="true"/></dirTrackEdges></linearLocation>
        <dependencies><dependency ref="A_bay"/></dependencies>
      </allocationSection>
      <allocationSection id="A_bay">
        <linearLocation skipFromPathStart="0" skipFromPathEnd="254000"><dirTrackEdges><dirTrackEdge trackEdge="bay" sameDir="false"/></dirTrackEdges></linearLocation>
        <dependencies><dependency ref="A_on"/></dependencies>
      </allocationSection>
    </allocationSections>
  </tpAreaItem></tpArea>
</trainProtection>
