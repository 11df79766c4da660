# An example of JEDI's filters for satellite winds. It is satqc's own, written to show what a
# configuration can do, and is no centre's. Try it with
#   satqc serve sample_data --profile sample_data/example-jedi.yaml
obs space:
  name: winds
  obsdatain:
    engine:
      type: H5File
      obsfile: "{{data}}/satwind_obs_{{cycle}}.nc4"
  simulated variables: [windEastward, windNorthward]

obs pre filters:
# Tracking is poor towards the edge of a geostationary disc. Polar orbiters look further out.
- filter: Bounds Check
  where:
  - variable: ObsType/windEastward
    is_not_in: 244, 255, 257-260
  test variables:
  - name: MetaData/satelliteZenithAngle
  maxvalue: 64.
  treat missing as out of bounds: false

# The quality indicator that owes nothing to a forecast.
- filter: Bounds Check
  test variables:
  - name: MetaData/qiWithoutForecast
  minvalue: 80.
  treat missing as out of bounds: false

# The direction of a slow wind means little, and nothing is this fast.
- filter: Bounds Check
  test variables:
  - name: ObsFunction/Velocity
  minvalue: 2.5
  maxvalue: 140.

# Heights near the ground, and above the tropopause, are seldom right.
- filter: Domain Check
  where:
  - variable: MetaData/pressure
    minvalue: 12000.
    maxvalue: 96000.

# Visible winds are for low cloud.
- filter: RejectList
  where:
  - variable: ObsType/windEastward
    is_in: 242, 243, 251
  - variable: MetaData/pressure
    maxvalue: 70000.

# Clear-air vapour winds stand for a deep layer: watch them, and do not use them.
- filter: Perform Action
  where:
  - variable: MetaData/windComputationMethod
    is_in: 5
  action:
    name: passivate

obs post filters:
# Errors grow towards the jets, where a wrong height costs most.
- filter: Perform Action
  action:
    name: assign error
    error function:
      name: ObsFunction/ObsErrorModelStepwiseLinear
      options:
        xvar:
          name: MetaData/pressure
        xvals: [100000., 85000., 70000., 50000., 40000., 30000., 20000., 10000.]
        errors: [2.2, 2.4, 2.8, 3.6, 4.2, 4.8, 5.2, 5.0]

# Polar winds come from images that are 100 minutes apart.
- filter: Perform Action
  where:
  - variable: ObsType/windEastward
    is_in: 244, 257-260
  action:
    name: inflate error
    inflation factor: 1.2

- filter: Bounds Check
  test variables:
  - name: ObsFunction/WindDirAngleDiff
  maxvalue: 60.

- filter: Background Check
  threshold: 2.5
  absolute threshold: 12.

# The errors of neighbouring winds are correlated.
- filter: Gaussian Thinning
  horizontal_mesh: 150
  vertical_mesh: 10000
