ardour { ["type"] = "dsp", name = "Catcher", license = "MIT", description = "Notes MIDI for ardour.lua." }

function dsp_ioconfig()
    return { { midi_in = 1, midi_out = 1, audio_in = 0, audio_out = 0 } }
end

local ROOM = 4096
local clock, blocks = 0, 0

function dsp_init()
    self:shmem():allocate(2 + 2 * ROOM)
    self:shmem():clear()
end

function dsp_run(_, _, frames)
    local shared = self:shmem()
    for i, event in ipairs(midiin) do
        local count, bytes = math.min(shared:atomic_get_int(1) + 1, ROOM), event.data
        shared:atomic_set_int(2 * count, clock + event.time - 1)
        shared:atomic_set_int(2 * count + 1, bytes[1] << 16 | (bytes[2] or 0) << 8 | (bytes[3] or 0))
        shared:atomic_set_int(1, count)
        midiout[i] = { time = event.time, data = bytes }
    end
    clock, blocks = clock + frames, blocks + 1
    shared:atomic_set_int(0, blocks)
end
