-- ardour7-lua ardour.lua STEP FOLDER ...: the steps of daw_ardour.sh that are taken in Ardour.
--
-- Each track is named FORMAT-PRESET. A catcher before the plugin and one after it note the frames
-- of the messages that pass.
local step, folder = arg[1], arg[2]
local RATE = 48000

local function start_engine(block)
    local backend = AudioEngine:set_backend("None (Dummy)", "", "")
    backend:set_driver("5x Speed")
    backend:set_device_name("Silence")
    backend:set_buffer_size(block)
end

local function await(what, holds)
    for _ = 1, 6000 do
        if holds() then return end
        sleep(0.02)
    end
    error("waited in vain for " .. what)
end

local function each_track(f)
    for track in Session:get_tracks():iter() do f(track, track:name():match("^(%w+)-(%w+)")) end
end

local function ticks(beats)
    return Temporal.timepos_t.from_ticks(math.floor(beats * Temporal.ticks_per_beat))
end

-- A catcher's memory is a count of its blocks, a count of its messages, and two words for each.
local function memory(track, side)
    local last = 1
    while not track:nth_plugin(last + 1):isnil() do last = last + 1 end
    local catcher = track:nth_plugin(side == "in" and 0 or last):to_insert():plugin(0):to_luaproc()
    return catcher:shmem()
end

local function let_blocks_pass()
    each_track(function(track)
        local shared = memory(track, "out")
        local blocks = shared:atomic_get_int(0)
        await("blocks", function() return shared:atomic_get_int(0) > blocks + 8 end)
    end)
end

local function write_caught(run)
    each_track(function(track)
        for _, side in ipairs { "in", "out" } do
            local shared = memory(track, side)
            local file = assert(io.open(("%s.%s.%s"):format(track:name(), run, side), "w"))
            for i = 1, shared:atomic_get_int(1) do
                file:write(("%d %06X\n"):format(shared:atomic_get_int(2 * i),
                    shared:atomic_get_int(2 * i + 1)))
            end
            file:close()
        end
    end)
end

-- Plays from one frame to another, and writes what was caught. Before the stop it does `last` and
-- plays on past the end of the part.
local function play(run, from, to, last)
    Session:request_locate(from, false, ARDOUR.LocateTransportDisposition.MustStop,
        ARDOUR.TransportRequestSource.TRS_UI)
    await("the locate", function() return Session:transport_sample() == from end)
    let_blocks_pass()
    each_track(function(track)
        memory(track, "in"):atomic_set_int(1, 0)
        memory(track, "out"):atomic_set_int(1, 0)
    end)
    Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
    await("the end", function() return Session:transport_sample() >= to end)
    if last then
        each_track(last)
        await("the end", function() return Session:transport_sample() >= 360000 end)
        let_blocks_pass()
        write_caught(run .. "-rolling")
    end
    Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
    await("the stop", function() return not Session:transport_rolling() end)
    let_blocks_pass()
    write_caught(run)
    print("played " .. run)
end

local function create()
    assert(create_session(folder, "song", RATE))
    local map = Temporal.TempoMap.write_copy()
    map:set_meter(Temporal.Meter(tonumber(arg[3]), tonumber(arg[4])), Temporal.timepos_t(0))
    map:set_tempo(Temporal.Tempo(150, 150, 4), ticks(tonumber(arg[5])))
    Temporal.TempoMap.update(map)
    local midi = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1)
    for i = 6, #arg do
        local track = Session:new_midi_track(midi, midi, false, ARDOUR.PluginInfo(), nil, nil, 1,
            arg[i], ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false, false):front()
        for place = 0, 1 do
            local catcher = ARDOUR.LuaAPI.new_luaproc(Session, "Catcher")
            assert(track:add_processor_by_index(catcher, place, nil, true) == 0)
        end
    end
    Session:save_state("")
end

local function add_plugin(track, format, name)
    local insert = ARDOUR.LuaAPI.new_plugin(Session, "Tuile", ARDOUR.PluginType[format], "")
    assert(not insert:isnil(), "no plugin as " .. format)
    assert(track:add_processor_by_index(insert, 1, nil, true) == 0)
    local plugin = insert:to_insert():plugin(0)
    assert(plugin:load_preset(plugin:preset_by_label(name)), "no preset " .. name)
    if name == "Slid" then
        local lane, points = ARDOUR.LuaAPI.plugin_automation(insert, 0)
        points:set_interpolation(Evoral.InterpolationStyle.Discrete)
        for bar, value in ipairs { 0, 0.25, 1, 0.5 } do -- Just before each bar line.
            points:editor_add(ticks(math.max(0, 4 * bar - 4.25)), value, false)
        end
        local control = insert:to_automatable():automation_control(
            Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, plugin:nth_parameter(0, true)),
            false)
        control:set_automation_state(ARDOUR.AutoState.Play)
    end
end

start_engine(512)
if step == "create" then
    create()
elseif step == "song" then
    assert(load_session(folder, "song"))
    each_track(add_plugin)
    play("first", 0, 480000)
    Session:save_state("")
elseif step == "again" then
    assert(load_session(folder, "song"))
    play("again", 0, 480000)
    play("stop", 96000, 240000)
    play("bypass", 96000, 240000, function(track) track:nth_plugin(1):to_insert():enable(false) end)
    each_track(function(track) track:nth_plugin(1):to_insert():enable(true) end)
    play("removal", 96000, 240000, function(track)
        assert(track:remove_processor(track:nth_plugin(1), nil, true) == 0)
    end)
elseif step == "metre" then
    assert(load_session(folder, "song"))
    each_track(add_plugin)
    play("metre", 110000, 420000)
end
close_session()
print("done")
