// The shapes of what the server sends and takes, as far as the app reads them. The OpenAPI document has the rest.

/**
 * @template T
 * @typedef {T | null | undefined} Maybe
 */

/**
 * @typedef {[number, number]} Complex
 * @typedef {Complex[][]} Matrix
 */

/**
 * @typedef {object} Weight
 * @property {string} plane
 * @property {number} mass_g Negative: material removed, or an older piece that came off.
 * @property {number} angle_deg
 * @property {Maybe<number>} [radius_mm]
 * @property {Maybe<string>} [fixing] Only a ledger's pieces have this and what follows.
 * @property {Maybe<boolean>} [stays]
 * @property {boolean} [old] The app's own mark on them.
 */

/**
 * @typedef {object} Reading
 * @property {string} point
 * @property {number} amplitude
 * @property {Maybe<number>} [phase_deg]
 * @property {Maybe<string>} [condition]
 * @property {Maybe<number>} [rpm]
 * @property {Maybe<number>} [overall_rms]
 * @property {Maybe<number>} [velocity_mm_s]
 * @property {Maybe<number>} [uncertainty]
 */

/** @typedef {Omit<Reading, "amplitude"> & {amplitude?: Maybe<number>}} PointReading */

/**
 * @typedef {object} Run
 * @property {string} id
 * @property {Weight[]} weights
 * @property {Reading[]} readings
 * @property {Maybe<string>} [follows]
 * @property {Maybe<string>} [replaces]
 * @property {Maybe<string>} [measured_at]
 * @property {Maybe<number>} [rpm]
 * @property {Maybe<number>} [index_deg]
 * @property {Maybe<string>} [void]
 * @property {boolean} [confirmed]
 * @property {string} [note]
 */

/**
 * @typedef {object} Rotor
 * @property {Maybe<string>} [name]
 * @property {Maybe<number>} [mass_kg]
 * @property {Maybe<number>} [service_rpm]
 * @property {Maybe<number>} [grade]
 * @property {Maybe<string>} [tolerance_rule]
 * @property {Maybe<string>} [rotation]
 * @property {Maybe<number>} [bearing_span_mm]
 * @property {Maybe<number>} [cm_position_mm]
 */

/**
 * @typedef {object} Drill
 * @property {number} diameter_mm
 * @property {number} max_depth_mm
 * @property {number} [density_g_cm3]
 * @property {Maybe<number>} [point_angle_deg]
 */

/**
 * @typedef {object} Plane
 * @property {string} name
 * @property {Maybe<number>} [radius_mm]
 * @property {Maybe<number>} [position_mm]
 * @property {Maybe<string>} [viewed_from]
 * @property {Maybe<number | number[]>} [holes]
 * @property {Maybe<number[]>} [blocked_deg]
 * @property {Maybe<number[]>} [stock_g]
 * @property {Maybe<number>} [max_mass_g]
 * @property {Maybe<number>} [max_piece_g]
 * @property {Maybe<string>} [fixing]
 * @property {Maybe<Drill>} [drill]
 * @property {Maybe<{step_g?: number, most_g?: number}>} [ring]
 */

/**
 * @typedef {object} Point
 * @property {string} name
 * @property {string} [position]
 * @property {Maybe<string>} [direction]
 * @property {Maybe<number>} [angle_deg]
 * @property {Maybe<string>} [unit]
 * @property {Maybe<string>} [detection]
 * @property {number} [importance]
 * @property {Maybe<number>} [limit]
 */

/**
 * @typedef {object} Setup
 * @property {string} [name]
 * @property {Point[]} points
 * @property {string} unit
 * @property {string} detection
 * @property {string} phase
 * @property {string} weight_angles
 * @property {string} [tach_reference]
 * @property {Maybe<number>} [tach_angle_deg]
 */

/**
 * @typedef {object} Coefficient
 * @property {string} point
 * @property {string} plane
 * @property {number} amplitude_per_g
 * @property {number} phase_deg
 * @property {Maybe<string>} [condition]
 * @property {Maybe<number>} [radius_mm]
 * @property {Maybe<number>} [uncertainty_per_g]
 */

/**
 * @typedef {{tag: string, site: string, type?: Maybe<string>}} MachineName
 * @typedef {{group?: Maybe<number>, support?: Maybe<string>, boundaries_mm_s?: Maybe<number[]>}} Severity
 * @typedef {{name: string | null, rpm: Maybe<number>}} Condition
 */

/**
 * @typedef {object} Sheet
 * @property {string} id
 * @property {{name: string, readings?: Reading[]}} [tooling]
 * @property {{name: string}[]} [weight_sets]
 * @property {MachineName} machine
 * @property {Plane[]} planes
 * @property {Setup} setup
 * @property {Run[]} runs
 * @property {Maybe<Rotor>} [rotor]
 * @property {Maybe<Severity>} [severity]
 * @property {Maybe<number>} [target_amplitude]
 * @property {string} [method]
 * @property {Reading[]} [runout]
 * @property {Coefficient[]} [coefficients]
 * @property {Maybe<number>} [coefficients_common_spread]
 * @property {Maybe<Weight[]>} [ledger]
 * @property {Maybe<string>} [inspect_first]
 * @property {string} [work_order]
 * @property {string} [note]
 */

/**
 * @typedef {{code: string, message: string, run?: Maybe<number>, plane?: Maybe<string>}} Finding
 * @typedef {{mass_g: number, angle_deg: number}} MassAt
 * @typedef {{residual_gmm: Maybe<number>, permissible_gmm: Maybe<number>}} Residual
 */

/**
 * @typedef {object} Verdict
 * @property {string} status
 * @property {string} message
 * @property {(Residual & {plane: string})[]} planes
 * @property {(Residual & {bearing: string})[]} [bearings]
 */

/**
 * @typedef {object} Next
 * @property {string} action The server's actions; and `wait`, where only the server can say.
 * @property {string} message
 * @property {Weight[]} weights
 * @property {boolean} [may_close] With a trim: no target or grade decides, and the last run is in zone A.
 * @property {Maybe<string>} [plane]
 * @property {Maybe<number>} [confirm_run]
 */

/**
 * @typedef {object} Predicted
 * @property {string} point
 * @property {Maybe<string>} condition
 * @property {number} placed_amplitude
 * @property {Maybe<number>} amplitude_90
 */

/**
 * @typedef {object} Result
 * @property {Next} next
 * @property {Finding[]} findings
 * @property {{plane: string, total: MassAt}[]} corrections
 * @property {Weight[]} assumed_weights
 * @property {Predicted[]} predicted
 * @property {Verdict} verdict
 * @property {{origin: string}} coefficients
 */

/** @typedef {{reading: number, jobs: number, width: number}} Spreads */

/**
 * @typedef {object} AtSpeed
 * @property {number} rpm
 * @property {Complex | null} factor
 * @property {number} common_spread
 * @property {number} shape_spread
 * @property {number} from_rpm
 */

/**
 * @typedef {object} PriorBundle
 * @property {string} rotor
 * @property {string} setup
 * @property {string} source
 * @property {string} origin
 * @property {Condition[]} conditions
 * @property {Matrix} mean
 * @property {Matrix[]} covariance
 * @property {number[]} floors
 * @property {number} common_spread
 * @property {number} stray
 * @property {boolean} borrowed
 * @property {string} unturned
 * @property {boolean} other_quantity
 * @property {Finding[]} findings
 * @property {AtSpeed[]} by_speed
 */

/**
 * @typedef {object} Closing
 * @property {string} at
 * @property {string} by
 * @property {string} outcome
 * @property {string} [verdict]
 * @property {Weight[]} weights_left_on
 * @property {Maybe<string>} [signed_by]
 */

/**
 * @typedef {{id: string, sheet: Sheet, notes: string[], closing?: Maybe<Closing>}} PastJob
 * @typedef {{weight_angles: string | null, pieces: Weight[]}} Ledger
 * @typedef {{id: string, rotor: Rotor, planes: Plane[], ledger?: Ledger}} RotorBundle
 * @typedef {{id: string, setup: Setup, usual?: Maybe<Usual>}} SetupBundle
 * @typedef {{id: string, subject: string, recorded_at?: string}} PhotoBundle
 * @typedef {{rotor: string, setup: string, rpm: number | null, origin: string, values: Coefficient[]}} Stored
 */

/**
 * @typedef {object} Usual What the last job with a setup had.
 * @property {Maybe<number>} target_amplitude
 * @property {string} method
 * @property {Reading[]} runout
 * @property {Condition[]} conditions
 * @property {boolean} phased
 */

/**
 * What is optional here is missing from a bundle that an earlier version of the app pulled.
 * @typedef {object} MachineBundle
 * @property {MachineName} machine
 * @property {string} description
 * @property {Maybe<Severity>} severity
 * @property {number[]} [boundaries_mm_s]
 * @property {Maybe<number>} target_amplitude
 * @property {RotorBundle[]} rotors
 * @property {Maybe<Rotor>} [bare_rotor]
 * @property {SetupBundle[]} setups
 * @property {Stored[]} coefficients
 * @property {PhotoBundle[]} photos
 * @property {string} [inspect_first]
 * @property {PriorBundle[]} [priors]
 * @property {Spreads} [spreads]
 * @property {PastJob[]} [last_jobs]
 */

/**
 * @typedef {object} JobFields
 * @property {string} machine
 * @property {string} rotor
 * @property {string} setup
 * @property {string} status
 * @property {Maybe<string>} assignee
 * @property {Maybe<string>} due_date
 * @property {Result | null} result
 * @property {string} [opened_at]
 * @property {string} [opened_by]
 * @property {Record<string, string>} [recorders]
 * @property {boolean} [by_monitor]
 * @property {{stop: string, fixed: boolean, warning: string, fitted: Weight[]} | null} [planned]
 */

/**
 * @typedef {PastJob & JobFields} JobBundle
 * @typedef {{measured_at: string, setup: Maybe<string>, rpm: Maybe<number>, readings: PointReading[]}} LastReading
 * @typedef {{machine: string, visited_at: string | null, last: LastReading | null}} Stop
 * @typedef {{name: string, site: string, interval_days: number, due_on: string | null, stops: Stop[]}} Round
 */

/**
 * @typedef {object} Visit
 * @property {string} id
 * @property {string} round
 * @property {string} machine
 * @property {string} visited_at
 * @property {PointReading[]} readings
 * @property {string} [setup]
 * @property {number} [rpm]
 * @property {string} [skipped]
 * @property {string} [note]
 * @property {string} [replaces]
 */

/**
 * What the tablet pushes, by kind.
 * @typedef {object} Items
 * @property {{sheet: Sheet, machine?: string, rotor?: string, setup?: string, reading?: string}} job
 * @property {{job: string, run: Run}} run
 * @property {{job: string, run: string, reason: string}} void
 * @property {{job: string, run: string}} confirm
 * @property {{id: string, job: string, runout: Reading[]}} settings
 * @property {{id: string, job: string, text: string, for_customer?: boolean}} note
 * @property {{id: string, job: string, subject: string, data: string}} photo
 * @property {{photo: string}} delete_photo
 * @property {{id: string, job: string, what: string, quantity: string, description: string}} work
 * @property {{id: string, job: string, outcome: string, weights_left_on: Weight[], runs: string[]}} close
 * @property {{id: string, job: string, closing?: string, name: string, signed_at: string, data: string}} signature
 * @property {{id: string, job: string, weights: Weight[], fitted_at: string}} fitted
 * @property {{visit: Visit, photo: string}} visit
 */

/** @typedef {{[Kind in keyof Items]: {kind: Kind} & Items[Kind]}[keyof Items]} Item */

/**
 * An item as the tablet keeps it.
 * @template {Item} [Of=Item]
 * @typedef {object} Entry
 * @property {number} key
 * @property {string} job Its job's id; for a visit, its round's.
 * @property {Of} item
 * @property {"unsent" | "waiting" | "refused" | "sent"} status
 * @property {string} organization
 * @property {number} made
 * @property {string[]} [marks] Of the form that it came from, and of what may be stored only once.
 * @property {boolean} [settled] The server's copy of its job has it by now.
 * @property {Sheet} [sheet] Its job as it stood, in case the server's copy leaves the tablet.
 * @property {{attr: string | null, code: string, detail: string}[]} [errors]
 */

/**
 * @typedef {object} Session
 * @property {string | null} token
 * @property {string} name
 * @property {string} role
 * @property {string} units
 * @property {string} organization
 * @property {string} organization_id
 * @property {boolean} bills
 * @property {string} [key]
 */

export {};
