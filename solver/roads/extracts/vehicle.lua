-- OSRM's car at another size, which also obeys the signs for its class. `vehicle` is set above this text.
--
-- A table of distances has no clock. So a road that is barred at some hours, or barred except for
-- deliveries, is what OSRM calls restricted: it is used only where a stop cannot be reached without it.

local car = require('car')
local car_setup, car_access, car_maxspeed = car.setup, WayHandlers.access, WayHandlers.maxspeed

local OPEN, RESTRICTED, CLOSED = 1, 2, 3
local ALWAYS, SOMETIMES = 'always', 'sometimes'
local DIRECTIONS = { 'forward', 'backward' }
local DELIVERING = Set { 'delivery', 'destination' }
local WEEKLY = Set { 'mo', 'tu', 'we', 'th', 'fr', 'sa', 'su', 'ph', 'sh', 'off', 'sunset', 'sunrise' }

local kg, metres = Measure.parse_value_kilograms, Measure.parse_value_meters
local SIZES = {
  weight = { vehicle.kg, kg },
  weightrating = { vehicle.kg, kg },
  axleload = { vehicle.axle_kg, kg },
  length = { vehicle.length, metres },
  height = { vehicle.height, metres },
  width = { vehicle.width, metres },
}

-- Conditions, such as `no @ (weight>3.5 AND 22:00-06:00); destination @ (Sa,Su)`

local function compares(size, sign, figure)
  local own, limit = size[1], size[2](figure)
  return limit and sign:find(own > limit and '>' or own < limit and '<' or '=')
end

-- Nil also for what cannot be judged, such as a season or the weather.
local function term_holds(term)
  local name, sign, figure = term:match('^(%a+)%s*([<>=]+)%s*(.+)$')
  if name then
    local size = SIZES[(name:gsub('^max', ''))]
    return size and compares(size, sign, figure) and ALWAYS or nil
  end
  if term == vehicle.tag or term == '24/7' or term == '00:00-24:00' then return ALWAYS end
  if term:find('delivery') or term:find('destination') then return SOMETIMES end
  for word in term:gmatch('%a+') do
    if not WEEKLY[word] then return nil end
  end
  return (term:find('%a') or term:find('%d:%d')) and SOMETIMES or nil
end

local function holds(condition)
  local answer = ALWAYS
  for term in (condition:lower():gsub('[()]', ' ') .. ' and '):gmatch('%s*(.-)%s+and%s') do
    local part = term_holds(term)
    if not part then return nil end
    if part == SOMETIMES then answer = SOMETIMES end
  end
  return answer
end

-- A semicolon ends a rule only where the next has a value of its own: brackets are often left out.
local function rules_of(text)
  local rules = {}
  for piece in text:gmatch('[^;]+') do
    local value, condition = piece:match('^%s*(.-)%s*@(.*)$')
    if value then
      table.insert(rules, { value = value, condition = condition })
    elseif #rules > 0 then
      rules[#rules].condition = rules[#rules].condition .. ';' .. piece
    end
  end
  return rules
end

-- Each key overrules those before it. They are spelt out once, since a map has millions of ways.
local function spelt(keys)
  local spellings = { node = {}, forward = {}, backward = {} }
  for side, list in pairs(spellings) do
    for _, general in ipairs(keys) do
      for _, key in ipairs({ general, side ~= 'node' and general .. ':' .. side or nil }) do
        table.insert(list, { plain = key, conditional = key .. ':conditional' })
      end
    end
  end
  return spellings
end

-- The value that holds as a rule, and those that hold at times.
local function values_of(thing, keys)
  local usual, at_times, get = nil, {}, thing.get_value_by_key
  for _, key in ipairs(keys) do
    local value, conditional = get(thing, key.plain), get(thing, key.conditional)
    if value then usual, at_times = value, {} end
    if conditional then
      for _, rule in ipairs(rules_of(conditional)) do
        local when = holds(rule.condition)
        if when == ALWAYS then usual, at_times = rule.value, {} end
        if when == SOMETIMES then table.insert(at_times, rule.value) end
      end
    end
  end
  return usual, at_times
end

-- Limits of weight and size

local LIMITS = {}
for name, size in pairs(SIZES) do
  local key = 'max' .. name
  table.insert(LIMITS, { key = key, keys = spelt { key, key .. ':' .. vehicle.tag }, size = size })
end

local function limit_state(way, limit, direction)
  local usual, at_times = values_of(way, limit.keys[direction])
  if not usual and #at_times == 0 then return OPEN end
  local function bars(value) return value and compares(limit.size, '>', value) and true or false end
  local barred = bars(usual)
  if barred then
    for purpose in pairs(DELIVERING) do
      table.insert(at_times, way:get_value_by_key(limit.key .. ':' .. purpose) or usual)
    end
  end
  for _, value in ipairs(at_times) do
    if bars(value) ~= barred then return RESTRICTED end
  end
  return barred and CLOSED or OPEN
end

-- Access

local ACCESS_KEYS = spelt { 'access', 'vehicle', 'motor_vehicle', 'motorcar', vehicle.tag }
local VEHICLE_KEYS = spelt { 'vehicle', 'motor_vehicle', 'motorcar', vehicle.tag }
local profile_in_use

local function access_state(value)
  local state = CLOSED
  for part in value:gmatch('[^;%s]+') do
    if profile_in_use.restricted_access_tag_list[part] then
      state = math.min(state, RESTRICTED)
    elseif not profile_in_use.access_tag_blacklist[part] then
      state = OPEN
    end
  end
  return state
end

local function is_for_deliveries(value)
  return value:find('delivery') or value:find('destination')
end

-- The value to show to OSRM's car, and whether the road is restricted besides.
local function access_of(thing, direction, is_pedestrian)
  local usual, at_times = values_of(thing, ACCESS_KEYS[direction])
  local state = usual and access_state(usual) or is_pedestrian and CLOSED or OPEN
  if is_pedestrian and state ~= OPEN then
    -- `access:conditional=yes` on a pedestrian street gives its hours for people on foot.
    local _, for_vehicles = values_of(thing, VEHICLE_KEYS[direction])
    local admits = is_for_deliveries((usual or '') .. table.concat(at_times))
    for _, value in ipairs(for_vehicles) do admits = admits or access_state(value) == OPEN end
    return admits and 'yes' or usual, admits
  end
  for _, value in ipairs(at_times) do
    if state == CLOSED and (access_state(value) == OPEN or is_for_deliveries(value)) then return 'delivery' end
    if state == OPEN and access_state(value) ~= OPEN then return usual, true end
  end
  return usual
end

-- In place of the car's own steps. It still judges height and width, from which nobody is exempt.

function WayHandlers.handle_weight() end
function WayHandlers.handle_length() end

function WayHandlers.access(profile, way, result, data)
  local shown, restricted = {}, {}
  for _, direction in ipairs(DIRECTIONS) do
    local key = vehicle.tag .. ':' .. direction
    shown[key], restricted[direction] = access_of(way, direction, data.highway == 'pedestrian')
  end
  local as_shown = { get_value_by_key = function(_, key) return shown[key] end }
  if car_access(profile, as_shown, result, data) == false then return false end
  for _, direction in ipairs(DIRECTIONS) do
    if restricted[direction] then result[direction .. '_restricted'] = true end
  end
end

local SPEED_KEYS = spelt { 'maxspeed', 'maxspeed:' .. vehicle.tag }

-- All limits are read at this step, which no footpath reaches.
function WayHandlers.maxspeed(profile, way, result, data)
  car_maxspeed(profile, way, result, data)
  for _, direction in ipairs(DIRECTIONS) do
    local state = OPEN
    for _, limit in ipairs(LIMITS) do state = math.max(state, limit_state(way, limit, direction)) end
    if state == CLOSED then result[direction .. '_mode'] = mode.inaccessible end
    if state == RESTRICTED then result[direction .. '_restricted'] = true end

    local signed = WayHandlers.parse_maxspeed((values_of(way, SPEED_KEYS[direction])), profile)
    local most = signed > 0 and signed * profile.speed_reduction or math.huge
    result[direction .. '_speed'] = math.min(result[direction .. '_speed'], most, vehicle.top_speed)
  end
end

-- For a gate or a bollard. The car asks for this by its global name.
function find_access_tag(node)
  return (access_of(node, 'node'))
end

function car.setup()
  local profile = car_setup()
  profile.vehicle_height = vehicle.height
  profile.vehicle_width = vehicle.width
  profile.turn_penalty = vehicle.turn_seconds
  table.insert(profile.access_tags_hierarchy, 1, vehicle.tag)
  table.insert(profile.restrictions, 1, vehicle.tag)
  profile.excludable = Sequence {} -- each class of road that a question may exclude is prepared apart
  profile_in_use = profile
  return profile
end

return car
