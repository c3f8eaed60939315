<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score SYSTEM "score.dtd">
<!-- For one keyboard player. Each cue has a latest time, so the piece also plays by itself. -->
<score>
  <title>Tide</title>
  <applications>
    <application id="lights"><name>Lights</name><ip>127.0.0.1</ip><port>3000</port></application>
  </applications>
  <boxes>
    <!-- A ground that turns until the player has had their say. -->
    <box id="ground" id-application="lights" start-date="0" duration="9000" posy="1">
      <start-message>/lights/fade "blue" 0.3</start-message>
      <expression>notes("d2 a2 d3 a2", step: 500ms).loop().gain(0.6).to(channel: 2)</expression>
    </box>

    <!-- The flood comes in on a high A, and stays until the soft pedal is pressed. -->
    <box id="flood" id-application="lights" start-date="4000" duration="10000" posy="2">
      <start-message>/flood/start</start-message>
      <end-message>/flood/stop</end-message>
      <interaction-points>
        <interaction-point event="0" earliest="2000" latest="8000">
          <control-message>/flood</control-message>
          <midi-cue>key(a5)</midi-cue>
        </interaction-point>
        <interaction-point event="1" latest="18000">
          <control-message>/ebb</control-message>
          <midi-cue>pedal(67)</midi-cue>
        </interaction-point>
      </interaction-points>
      <boxes>
        <box id="ripples" start-date="0" duration="4000">
          <start-message>/lights/fade "green" 0.6</start-message>
          <expression>input.echo(375ms, repeats: 3)</expression>
        </box>
        <box id="waves" start-date="4000" duration="5000">
          <start-message>/lights/fade "white" 1.0</start-message>
          <expression>input.canon(750ms, 7, 12).gain(0.8)</expression>
        </box>
      </boxes>
    </box>

    <box id="ebb" id-application="lights" start-date="15000" duration="4000" posy="2">
      <end-message>/lights/off</end-message>
      <expression>notes("a4 f4 e4 [d3 a3 d4] _ _ _ _", step: 500ms).gain(0.5)</expression>
    </box>
  </boxes>
  <allen-relations>
    <allen-relation type="overlaps"><motherbox>ground</motherbox><childbox>flood</childbox></allen-relation>
    <allen-relation type="meets"><motherbox>ripples</motherbox><childbox>waves</childbox></allen-relation>
    <allen-relation type="before"><motherbox>flood</motherbox><childbox>ebb</childbox></allen-relation>
  </allen-relations>
  <osc-receiving-port>1999</osc-receiving-port>
</score>
