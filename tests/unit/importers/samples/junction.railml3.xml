<?xml version="1.0" encoding="UTF-8"?>
<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2">
  <infrastructure id="is">
    <topology>
      <netElements>
        <netElement id="trunk" length="1000"/>
        <netElement id="line">
          <associatedPositioningSystem id="aps">
            <intrinsicCoordinate id="ic0" intrinsicCoord="0"><linearCoordinate positioningSystemRef="km" measure="5000"/></intrinsicCoordinate>
            <intrinsicCoordinate id="ic1" intrinsicCoord="1"><linearCoordinate positioningSystemRef="km" measure="5800"/></intrinsicCoordinate>
          </associatedPositioningSystem>
        </netElement>
        <netElement id="bay" length="400"/>
        <netElement id="whole">
          <elementCollectionUnordered id="parts"><elementPart ref="line"/><elementPart ref="bay"/></elementCollectionUnordered>
        </netElement>
      </netElements>
      <netRelations>
        <netRelation id="r1" positionOnA="1" positionOnB="0" navigability="Both"><elementA ref="trunk"/><elementB ref="line"/></netRelation>
        <netRelation id="r2" positionOnA="1" positionOnB="1" navigability="Both"><elementA ref="trunk"/><elementB ref="bay"/></netRelation>
        <netRelation id="r3" positionOnA="0" positionOnB="1" navigability="None"><elementA ref="line"/><elementB ref="bay"/></netRelation>
      </netRelations>
    </topology>
    <geometry>
      <gradientCurves>
        <gradientCurve id="g" curveType="straight" gradient="12">
          <linearLocation id="gl"><associatedNetElement netElementRef="trunk" keepsOrientation="false"/></linearLocation>
        </gradientCurve>
      </gradientCurves>
    </geometry>
    <functionalInfrastructure>
      <baliseGroups><baliseGroup id="bg"><spotLocation id="l1" netElementRef="trunk" intrinsicCoord="0.25"/></baliseGroup></baliseGroups>
      <borders><border id="West" isOpenEnd="true"><spotLocation id="l2" netElementRef="trunk" pos="0"/></border></borders>
      <bufferStops><bufferStop id="Stop"><spotLocation id="l3" netElementRef="bay" intrinsicCoord="0"/></bufferStop></bufferStops>
      <derailersIS><derailerIS id="D"><spotLocation id="l4" netElementRef="bay" pos="340" applicationDirection="normal"/></derailerIS></derailersIS>
      <operationalPoints>
        <operationalPoint id="op"><name name="Elm" language="en"/><spotLocation id="l5" netElementRef="whole"/></operationalPoint>
      </operationalPoints>
      <platformEdges>
        <platformEdge id="E1">
          <linearLocation id="l6"><associatedNetElement netElementRef="bay" keepsOrientation="true" posBegin="50" posEnd="250"/></linearLocation>
        </platformEdge>
      </platformEdges>
      <speeds>
        <speedSection id="v" maxSpeed="70">
          <linearLocation id="l7">
            <associatedNetElement netElementRef="line" keepsOrientation="true">
              <linearCoordinateBegin positioningSystemRef="km" measure="5200"/>
              <linearCoordinateEnd positioningSystemRef="km" measure="5500"/>
            </associatedNetElement>
          </linearLocation>
        </speedSection>
      </speeds>
      <switchesIS>
        <switchIS id="P" continueCourse="right">
          <name name="Point 7" language="en"/>
          <leftBranch netRelationRef="r2" branchingSpeed="40"/>
          <rightBranch netRelationRef="r1" branchingSpeed="120"/>
        </switchIS>
      </switchesIS>
      <trainDetectionElements>
        <trainDetectionElement id="t1" type="axleCounter"><spotLocation id="l8" netElementRef="trunk" pos="950"/></trainDetectionElement>
        <trainDetectionElement id="t2" type="axleCounter"><spotLocation id="l9" netElementRef="line" pos="60"/></trainDetectionElement>
        <trainDetectionElement id="t3" type="axleCounter"><spotLocation id="l10" netElementRef="bay" pos="345"/></trainDetectionElement>
        <trainDetectionElement id="cp" type="clearancePoint"><spotLocation id="l11" netElementRef="line" pos="48"/></trainDetectionElement>
      </trainDetectionElements>
    </functionalInfrastructure>
    <infrastructureVisualizations>
      <visualization id="vis">
        <linearElementProjection id="p1" refersToElement="trunk"><coordinate x="0" y="0"/><coordinate x="10" y="0"/></linearElementProjection>
        <spotElementProjection id="p2" refersToElement="ic0"><coordinate x="10" y="0"/></spotElementProjection>
        <spotElementProjection id="p3" refersToElement="ic1"><coordinate x="18" y="0"/></spotElementProjection>
        <linearElementProjection id="p4" refersToElement="bay">
          <coordinate x="15" y="-1"/><coordinate x="11" y="-1"/><coordinate x="10" y="0"/>
        </linearElementProjection>
      </visualization>
    </infrastructureVisualizations>
  </infrastructure>
  <interlocking>
    <assetsForIL id="assets">
      <tvdSections>
        <tvdSection id="tvdP">
          <hasDemarcatingTraindetector ref="t1"/><hasDemarcatingTraindetector ref="t2"/><hasDemarcatingTraindetector ref="t3"/>
        </tvdSection>
      </tvdSections>
    </assetsForIL>
  </interlocking>
</railML>
