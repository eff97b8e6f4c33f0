openapi: 3.0.3
info:
  title: Tierwise
  version: '1'
  description: >-
    The HTTP API of a learner node. Environment nodes serve only /metrics, /healthz and /readyz. A node with
    certificates needs a token, and the read-only one may do every GET and report a daemon. Later releases may
    add keys to answers.
  license: {name: Apache-2.0}
servers:
  - url: /
security:
  - token: []
  - {}

paths:
  /:
    get:
      operationId: getDashboard
      summary: The dashboard.
      security: []
      responses:
        '200':
          description: OK
          content: {text/html: {schema: {type: string}}}
        default: {$ref: '#/components/responses/refusal'}
  /dashboard/{file}:
    parameters:
      - {name: file, in: path, required: true, schema: {type: string}}
    get:
      operationId: getDashboardFile
      summary: A script, style sheet or image of the dashboard.
      security: []
      responses:
        '200':
          description: OK
          content: {'*/*': {schema: {type: string}}}
        default: {$ref: '#/components/responses/refusal'}
  /openapi.json:
    get:
      operationId: getDescription
      summary: This description.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {type: object}}}
        default: {$ref: '#/components/responses/refusal'}
  /healthz:
    get:
      operationId: getHealth
      summary: Whether the process answers.
      security: []
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Health'}}}
        default: {$ref: '#/components/responses/refusal'}
  /readyz:
    get:
      operationId: getReadiness
      summary: Whether the node can work. If not, 503 with the cause.
      security: []
      parameters:
        - {name: exclude, in: query, schema: {type: string, enum: [mending]}, description: A store that answers but needs mending does not count.}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Health'}}}
        default: {$ref: '#/components/responses/refusal'}
  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics in the text format of Prometheus.
      responses:
        '200':
          description: OK
          content: {text/plain: {schema: {type: string}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/cluster:
    get:
      operationId: getCluster
      summary: The nodes, as this one sees them.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Cluster'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/traces/{sha256}:
    parameters:
      - {name: sha256, in: path, required: true, schema: {type: string}}
    put:
      operationId: uploadTrace
      summary: Stores a packed trace or a policy file, of at most 2 GiB, under its digest.
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {type: string, format: binary}}
      responses:
        '204':
          description: Stored
        default: {$ref: '#/components/responses/refusal'}
  /v1/jobs:
    get:
      operationId: listJobs
      summary: All jobs, oldest first.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Jobs'}}}
        default: {$ref: '#/components/responses/refusal'}
    post:
      operationId: submitJob
      summary: Stores a job and starts or queues it. At most 256 KiB.
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/JobRequest'}}
          application/yaml: {schema: {$ref: '#/components/schemas/JobRequest'}}
      responses:
        '201':
          description: Created
          content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/jobs/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: getJob
      summary: One job.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}
        default: {$ref: '#/components/responses/refusal'}
    delete:
      operationId: deleteJob
      summary: Removes a job that has ended, with its trials, history and weights.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/jobs/{id}/logs:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: getJobLog
      summary: A job's events.
      parameters:
        - {$ref: '#/components/parameters/after'}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Log'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/jobs/{id}/history:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: getJobHistory
      summary: A job's metrics over time. `after` applies to the points alone.
      parameters:
        - {$ref: '#/components/parameters/after'}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/History'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/jobs/{id}/view:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: getJobView
      summary: A job's results as tables of text, whatever its task.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/View'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/jobs/{id}/tensorboard:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: getJobEvents
      summary: A job's history as a TensorBoard event file.
      responses:
        '200':
          description: OK
          content: {application/octet-stream: {schema: {type: string, format: binary}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/jobs/{id}/cancel:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    post:
      operationId: cancelJob
      summary: Stops a job.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/jobs/{id}/resume:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    post:
      operationId: resumeJob
      summary: Goes on from the latest checkpoint of a job that was cancelled or has failed.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/jobs/{id}/extend:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    post:
      operationId: extendJob
      summary: Trains a job that has succeeded further, from its last checkpoint.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [requests]
              properties:
                requests: {type: integer, format: int64, description: 'How many more, in the job''s unit.'}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Job'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/jobs/{id}/policy:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: getJobPolicy
      summary: A job's policy file, or that of one of its checkpoints.
      parameters:
        - {name: checkpoint, in: query, schema: {type: string, enum: [best, latest]}}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/PolicyFile'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/experiments:
    post:
      operationId: startExperiment
      summary: Queues simulated runs as a job, or joins the unfinished one that has the same runs. At most 64 MiB.
      requestBody:
        required: true
        content:
          application/json: {schema: {type: array, items: {$ref: '#/components/schemas/ExperimentTrial'}}}
      responses:
        '201':
          description: Created
          content: {application/json: {schema: {$ref: '#/components/schemas/Experiment'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/experiments/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: getExperiment
      summary: Up to 200 outcomes, in the order in which the runs ended.
      parameters:
        - {$ref: '#/components/parameters/after'}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Experiment'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/policies:
    get:
      operationId: listPolicies
      summary: The named policies and their versions.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Policies'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/policies/{name}/current:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    get:
      operationId: getCurrentVersion
      summary: The version that daemons should run.
      parameters:
        - {name: daemon, in: query, schema: {type: string}, description: A daemon's id. A canary is given the version on trial.}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/CurrentVersion'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/policies/{name}/versions/{version}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
      - {name: version, in: path, required: true, schema: {type: integer}}
    get:
      operationId: getVersionFile
      summary: The policy file of a version.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/PolicyFile'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/policies/{name}/promotions:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: promote
      summary: Starts to compare a candidate. If it passes, it becomes current or goes on trial.
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/PromotionRequest'}}
          application/yaml: {schema: {$ref: '#/components/schemas/PromotionRequest'}}
      responses:
        '202':
          description: Accepted
          content: {application/json: {schema: {$ref: '#/components/schemas/Promotion'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/policies/{name}/rollback:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      operationId: rollBack
      summary: Ends a canary, or makes another version current.
      requestBody:
        content:
          application/json: {schema: {$ref: '#/components/schemas/RollbackRequest'}}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Rollback'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/promotions/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    get:
      operationId: getPromotion
      summary: How a promotion stands.
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Promotion'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/daemons:
    get:
      operationId: listDaemons
      summary: The latest report of each following daemon.
      parameters:
        - {name: search, in: query, schema: {type: string}, description: Text in its host or volume or the name that it follows.}
        - name: sort
          in: query
          schema: {type: string, default: name}
          description: One of name, host, volume, version, state, lastSeen, latency, gain, hits, wear and atRisk. A minus before it puts the highest first.
        - {name: offset, in: query, schema: {type: integer, default: 0}}
        - {name: limit, in: query, schema: {type: integer}, description: By default all.}
      responses:
        '200':
          description: OK
          content: {application/json: {schema: {$ref: '#/components/schemas/Daemons'}}}
        default: {$ref: '#/components/responses/refusal'}
  /v1/daemons/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    put:
      operationId: reportDaemon
      summary: Says what a daemon runs. The read-only token may do this.
      description: An id of 64 hex digits is the SHA-256 of a daemon's key, and a report without that key gets 403.
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/DaemonReport'}}
      responses:
        '204':
          description: Stored
        default: {$ref: '#/components/responses/refusal'}

components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  parameters:
    after:
      name: after
      in: query
      description: Leaves out the items up to this number.
      schema: {type: integer, format: int64, minimum: 0, default: 0}
  responses:
    refusal:
      description: >-
        400 bad input, 401 no or a wrong token, 403 a read-only token, another user of the host, or a foreign Host or Origin,
        404 unknown,
        409 wrong state, 413 too large, 429 too many, 500 a fault of the node, 503 not ready.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
  schemas:
    Error:
      type: object
      required: [error]
      properties:
        error: {type: string}
    Health:
      type: object
      required: [status]
      properties:
        status: {type: string}
    Cluster:
      type: object
      required: [members, gone]
      properties:
        members: {type: array, items: {$ref: '#/components/schemas/Member'}}
        gone: {type: array, items: {$ref: '#/components/schemas/Member'}, description: 'Nodes that went without saying so, the latest first.'}
        storeError: {type: string, description: Why the job store fails. Left out while it works.}
    Member:
      type: object
      required: [address, roles, status, reachable, volume]
      properties:
        address: {type: string, description: 'HOST:PORT'}
        roles: {type: array, items: {type: string, enum: [learner, environment]}}
        status: {type: string, description: 'joining, up, leaving and so on.'}
        reachable: {type: boolean}
        volume: {type: object, allOf: [{$ref: '#/components/schemas/Volume'}], nullable: true}
        guard: {$ref: '#/components/schemas/Guard'}
        vitals: {$ref: '#/components/schemas/Vitals'}
        lastSeen: {type: string, format: date-time}
    Vitals:
      type: object
      required: [cpuShare, heapBytes, heapLimitBytes, diskFreeBytes, diskBytes]
      properties:
        cpuShare: {type: number, description: 'Of all the host''s or container''s cores, from 0 to 1.'}
        heapBytes: {type: integer, format: int64}
        heapLimitBytes: {type: integer, format: int64}
        diskFreeBytes: {type: integer, format: int64, description: 'On the file system of the node''s data folder.'}
        diskBytes: {type: integer, format: int64}
    Guard:
      type: object
      description: What the guard of a volume's policy makes of recent traffic. Left out where there is no guard.
      required: [decider]
      properties:
        decider: {type: string, description: 'learned, or what has taken over: a rule, or auto.'}
        bestRule: {type: string, nullable: true, description: Null until there is traffic enough.}
        gain: {type: number, nullable: true, description: The share of that rule's latency that the learned policy saves in simulation.}
        meanLatencyUs: {type: number, nullable: true, description: Measured.}
        bestRuleLatencyUs: {type: number, nullable: true, description: Estimated.}
        switches: {type: integer, format: int64}
    Volume:
      type: object
      required: [name, tiers, scratch]
      properties:
        name: {type: string}
        tiers: {type: integer}
        scratch: {type: boolean}
        id: {type: string, description: The identity that it was created with.}
    Upload:
      type: object
      description: A file that was stored under /v1/traces.
      required: [name, sha256]
      properties:
        name: {type: string}
        sha256: {type: string}
    JobRequest:
      type: object
      description: Takes every other key of a job file too, except fast and those for reading traces.
      properties:
        name: {type: string}
        task: {type: string, description: 'tiering (the default), schedule, bandwidth or a user''s task.'}
        traces: {type: array, items: {$ref: '#/components/schemas/Upload'}, description: Needed to tier or schedule without volumes.}
        volumes: {type: array, items: {type: string}}
        hss: {type: object, description: 'Needed by the built-in tasks. A whole system file, with capacities, and perhaps mode, cleanAfter and dirtyLimit.'}
        policy: {type: string}
        settings: {type: object}
        seed: {type: integer, format: int64}
        requests: {type: integer, format: int64}
        checkpointEvery: {type: integer, format: int64}
        from: {description: 'An Upload of a policy file to start from, or the word pretrained.'}
        sweep: {type: object}
        workloads:
          type: array
          items: {type: object}
          description: What a bandwidth job tunes on. Each has a name and phases of writeShare, requestBytes and depth; without phases it is synthetic.
        trials: {type: integer, description: A bandwidth job's budget.}
        features: {type: string, description: 'For a user''s task, the SHA-256 of its features'' names with line feeds between.'}
        actions: {type: integer, description: 'For a user''s task, how many it has.'}
    Jobs:
      type: object
      required: [jobs]
      properties:
        jobs: {type: array, items: {$ref: '#/components/schemas/Job'}}
    Job:
      type: object
      required: [id, name, task, policy, state, error, waiting, submitted, targetRequests, training, results,
        schedules, owner, attempt, checkpoint, sweep, trials, controllers, returns, passedOver, unit]
      properties:
        id: {type: string}
        name: {type: string}
        task: {type: string, description: 'A task, or experiment for the runs of evaluate --cluster.'}
        unit: {type: string, description: What its requests count.}
        policy: {type: string}
        state: {type: string, enum: [queued, starting, training, evaluating, succeeded, failed, cancelled]}
        error: {type: string, nullable: true}
        waiting: {type: string, nullable: true, description: What it waits for.}
        submitted: {type: string, format: date-time}
        targetRequests: {type: integer, format: int64}
        training: {$ref: '#/components/schemas/Training'}
        results: {type: array, items: {$ref: '#/components/schemas/Result'}, description: 'The evaluation, or what a live job measured.'}
        verdict: {$ref: '#/components/schemas/Verdict'}
        coverage: {$ref: '#/components/schemas/Coverage'}
        schedules: {type: array, items: {$ref: '#/components/schemas/Schedule'}, description: In place of results for a scheduler.}
        owner: {type: string, nullable: true, description: The learner that runs it.}
        attempt: {type: integer, format: int64, description: How many times a learner has taken it.}
        checkpoint: {type: object, allOf: [{$ref: '#/components/schemas/Checkpoint'}], nullable: true}
        sweep: {type: string, nullable: true, description: The job that it is a trial of.}
        trials: {type: array, items: {$ref: '#/components/schemas/SweepTrial'}, description: Best first.}
        controllers: {type: array, items: {$ref: '#/components/schemas/FlowResult'}, description: In place of results for a bandwidth job.}
        returns: {type: array, items: {$ref: '#/components/schemas/Return'}, description: 'In place of results for a user''s task.'}
        passedOver: {type: array, items: {$ref: '#/components/schemas/PassedOver'}, description: Up to 20 environment nodes that cannot run it.}
    Verdict:
      type: object
      description: Whether a tiering job's policy should replace auto. Each ratio is its figure over auto's, on the held-out requests.
      required: [deploy, confidence, latencyRatio, latencyLow, latencyHigh, p99Ratio, wearRatio]
      properties:
        deploy: {type: boolean}
        confidence: {type: number, description: The share of bootstrap resamples in which it has the lower latency.}
        latencyRatio: {type: number}
        latencyLow: {type: number, description: 'With latencyHigh, the range of nine resamples in ten.'}
        latencyHigh: {type: number}
        p99Ratio: {type: number}
        wearRatio: {type: number, description: Of the pages written to the fastest tier.}
    Coverage:
      type: object
      description: What a tiering job's last attempt replayed.
      required: [episodes, systems, traceShares]
      properties:
        episodes: {type: integer, format: int64}
        systems: {type: integer}
        traceShares: {type: array, items: {type: number}, description: 'For each trace, the share of its training part.'}
    Return:
      type: object
      required: [policy, episodes, meanReturn, standardError]
      properties:
        policy: {type: string}
        episodes: {type: integer}
        meanReturn: {type: number}
        standardError: {type: number}
    PassedOver:
      type: object
      required: [node, reason]
      properties:
        node: {type: string}
        reason: {type: string}
    View:
      type: object
      required: [networks, curve, scoreHeading, tables, job, advice]
      properties:
        job: {type: object, description: 'Its keys, defaults included.'}
        advice: {type: string, nullable: true, description: Which key to change if it drops experiences.}
        networks: {type: boolean, description: Whether the job has weights and experiences.}
        curve: {type: string, description: What its learning curve measures. Empty if it has none yet.}
        scoreHeading: {type: string, description: 'What a sweep''s trials are ranked by.'}
        tables:
          type: array
          items:
            type: object
            required: [title, headings, rows, notes]
            properties:
              title: {type: string}
              headings: {type: array, items: {type: string}}
              rows: {type: array, items: {type: array, items: {type: string}}}
              notes: {type: array, items: {type: string}}
    Checkpoint:
      type: object
      required: [requests, bestRequests]
      properties:
        requests: {type: integer, format: int64}
        bestRequests: {type: integer, format: int64, nullable: true}
    SweepTrial:
      type: object
      required: [id, rank, state, settings, score]
      properties:
        id: {type: string}
        rank: {type: integer, nullable: true}
        state: {type: string}
        settings: {type: object, additionalProperties: {type: string}}
        score: {type: number, nullable: true, description: 'Held-out latency in microseconds, a scheduler''s in seconds, or a user''s task''s mean return.'}
    Training:
      type: object
      description: A scheduling job's requests are decisions, and a bandwidth job's are trials.
      required: [requests, experiences, updates, weightsVersion, weightLag, droppedExperiences, rejectedExperiences,
        agents, environments, learners]
      properties:
        requests: {type: integer, format: int64}
        experiences: {type: integer, format: int64}
        updates: {type: integer, format: int64}
        weightsVersion: {type: integer, format: int64}
        weightLag: {type: integer, format: int64}
        droppedExperiences: {type: integer, format: int64}
        rejectedExperiences: {type: integer, format: int64}
        agents: {type: array, items: {$ref: '#/components/schemas/Agent'}}
        environments: {type: array, items: {$ref: '#/components/schemas/Environment'}}
        learners: {type: array, items: {$ref: '#/components/schemas/Learner'}}
    Agent:
      type: object
      required: [name, loss, reward, node]
      properties:
        name: {type: string}
        loss: {type: number, nullable: true}
        reward: {type: number, nullable: true}
        node: {type: string, nullable: true, description: The learner that trains it.}
    Environment:
      type: object
      required: [node, lost, requests, weightsVersion, weightLag, droppedExperiences]
      properties:
        node: {type: string}
        lost: {type: boolean}
        requests: {type: integer, format: int64}
        weightsVersion: {type: integer, format: int64}
        weightLag: {type: integer, format: int64}
        droppedExperiences: {type: integer, format: int64}
        guard: {$ref: '#/components/schemas/Guard'}
    Learner:
      type: object
      required: [node, appliedGradients, droppedGradients, meanLag]
      properties:
        node: {type: string}
        appliedGradients: {type: integer, format: int64}
        droppedGradients: {type: integer, format: int64}
        meanLag: {type: number}
    Result:
      type: object
      required: [trace, hss, policy, seed, devices, requests, meanLatencyUs, p99LatencyUs, p9999LatencyUs, iops,
        fastHitRatio, writeAmplification, evictions]
      properties:
        trace: {type: string}
        hss: {type: string}
        policy: {type: string}
        seed: {type: integer, format: int64}
        devices: {type: string, enum: [simulated, real]}
        requests: {type: integer, format: int64}
        meanLatencyUs: {type: number}
        p99LatencyUs: {type: number}
        p9999LatencyUs: {type: number}
        iops: {type: number}
        fastHitRatio: {type: number}
        writeAmplification: {type: number, nullable: true}
        evictions: {type: integer, format: int64}
        trainedOn: {type: boolean, description: Whether the policy had been trained on requests that were measured.}
    Schedule:
      type: object
      required: [policy, totalLatencySeconds, migrationSeconds, loadImbalance]
      properties:
        policy: {type: string}
        totalLatencySeconds: {type: number}
        migrationSeconds: {type: number}
        loadImbalance: {type: number}
    FlowResult:
      type: object
      required: [workload, policy, meanThroughputMBps, p99LatencyMs, throughputJitter, stepJitter, backlogShare]
      properties:
        workload: {type: string}
        policy: {type: string}
        meanThroughputMBps: {type: number}
        p99LatencyMs: {type: number}
        throughputJitter: {type: number}
        stepJitter: {type: number}
        backlogShare: {type: number}
    Log:
      type: object
      required: [lines]
      properties:
        lines: {type: array, items: {$ref: '#/components/schemas/LogLine'}}
    LogLine:
      type: object
      required: [number, time, message]
      properties:
        number: {type: integer, format: int64}
        time: {type: string, format: date-time}
        message: {type: string}
    History:
      type: object
      required: [points, probe]
      properties:
        points: {type: array, items: {$ref: '#/components/schemas/Point'}}
        probe: {$ref: '#/components/schemas/Probe'}
    Point:
      type: object
      description: When a job resumes, requests goes back to its checkpoint.
      required: [number, timeMillis, requests, updates, weightLag, droppedExperiences, agents]
      properties:
        number: {type: integer, format: int64}
        timeMillis: {type: integer, format: int64}
        requests: {type: integer, format: int64}
        updates: {type: integer, format: int64}
        weightLag: {type: integer, format: int64}
        droppedExperiences: {type: integer, format: int64}
        agents: {type: array, items: {$ref: '#/components/schemas/Agent'}}
    Probe:
      type: object
      description: The learning curve, and the baselines on the same requests.
      required: [unit, baselines, scores]
      properties:
        unit: {type: string, description: 'us or s of simulated latency, a bandwidth job''s ms/MB, a user''s task''s return, or a live job''s measured us (reward in older ones). Empty at first.'}
        baselines: {type: object, additionalProperties: {type: number}}
        scores: {type: array, items: {$ref: '#/components/schemas/Score'}}
    Score:
      type: object
      required: [requests, timeMillis, score]
      properties:
        requests: {type: integer, format: int64}
        timeMillis: {type: integer, format: int64}
        score: {type: number}
        bestRule: {type: number, description: What a live job's guards estimate for the best rule.}
    PolicyFile:
      type: object
      description: See docs/formats.md.
    ExperimentTrial:
      type: object
      required: [files, hss, cleanCopies, timing, warmupPercent, policy, settings, seed, observed]
      properties:
        files: {type: array, items: {$ref: '#/components/schemas/Upload'}, description: 'The trace, then any policy file.'}
        hss: {type: string, description: A system file as text.}
        cleanCopies: {type: boolean}
        timing: {type: string, enum: [CONCURRENT, CLOSED, OPEN, SIBYL]}
        warmupPercent: {type: number}
        policy: {type: string}
        settings: {type: object, additionalProperties: {type: string}}
        seed: {type: integer, format: int64}
        observed: {type: boolean}
    Experiment:
      type: object
      required: [id, trials, ended, error]
      properties:
        id: {type: string}
        trials: {type: integer}
        ended: {type: array, items: {$ref: '#/components/schemas/EndedTrial'}}
        error: {type: string, nullable: true}
    EndedTrial:
      type: object
      required: [trial, node, outcome]
      properties:
        trial: {type: integer}
        node: {type: string}
        outcome: {$ref: '#/components/schemas/Outcome'}
    Outcome:
      type: object
      required: [measurement, error, badInput]
      properties:
        measurement: {type: object, nullable: true, description: What the evaluate command makes its findings from.}
        error: {type: string}
        badInput: {type: boolean}
    Policies:
      type: object
      required: [policies]
      properties:
        policies: {type: array, items: {$ref: '#/components/schemas/Policy'}}
    Policy:
      type: object
      required: [name, current, versions, history]
      properties:
        history:
          type: array
          description: Each time that daemons were given another version, oldest first.
          items:
            type: object
            required: [time, kind, from, to]
            properties:
              time: {type: string, format: date-time}
              kind: {type: string, enum: [promotion, forced promotion, rollback, canary, canary promoted, canary rolled back]}
              reason: {type: string, description: Why a canary ended as it did.}
              from: {type: integer, nullable: true}
              to: {type: integer}
        name: {type: string}
        current: {type: integer}
        versions: {type: array, items: {$ref: '#/components/schemas/PolicyVersion'}}
    CurrentVersion:
      type: object
      required: [version, sha256]
      properties:
        version: {type: integer}
        sha256: {type: string}
    PolicyVersion:
      type: object
      required: [version, sha256, task, policy, tiers, job, created, replaced, forced, comparison]
      properties:
        version: {type: integer}
        sha256: {type: string}
        task: {type: string, enum: [tiering, schedule]}
        policy: {type: string}
        tiers: {type: integer}
        job: {type: string, nullable: true}
        created: {type: string, format: date-time}
        replaced: {type: integer, nullable: true, description: The version to which a rollback goes.}
        forced: {type: boolean}
        comparison: {type: object, allOf: [{$ref: '#/components/schemas/Comparison'}], nullable: true, description: Null if the gate was not run.}
        canary: {$ref: '#/components/schemas/Canary'}
    Canary:
      type: object
      description: The trial of a version on a share of the daemons. Left out if it had none.
      required: [state, plan, startedMillis, daemons, steps, verdict]
      properties:
        state: {type: string, enum: [running, promoted, rolled back]}
        plan:
          type: object
          properties:
            percent: {type: number}
            seconds: {type: integer, format: int64}
            tolerancePercent: {type: number}
        startedMillis: {type: integer, format: int64}
        daemons: {type: integer, description: How many were given the version.}
        steps: {type: integer, format: int64, description: The quarters of its time that had passed at the last comparison.}
        verdict:
          type: object
          properties:
            finding: {type: string, enum: [better, no worse, worse, unclear]}
            reason: {type: string}
    Comparison:
      type: object
      description: Geometric means over the traces. Lower is better.
      required: [devices, hss, metric, candidate, currentVersion, current, bestHeuristic, heuristic, traces]
      properties:
        devices: {type: string}
        hss: {type: string}
        metric: {type: string, enum: [meanLatencyUs, totalLatencySeconds]}
        candidate: {type: number}
        currentVersion: {type: integer, nullable: true}
        current: {type: number, nullable: true}
        bestHeuristic: {type: string}
        heuristic: {type: number}
        auto: {type: number, nullable: true, description: Null for a scheduler.}
        traces: {type: array, items: {$ref: '#/components/schemas/ComparedTrace'}}
    ComparedTrace:
      type: object
      required: [trace, sha256, requests, heldOut, candidate, current, heuristic]
      properties:
        trace: {type: string}
        sha256: {type: string}
        requests: {type: integer, format: int64}
        heldOut: {type: boolean}
        candidate: {type: number}
        current: {type: number, nullable: true}
        heuristic: {type: number}
        auto: {type: number, nullable: true}
        trainedOn:
          type: array
          description: Those that had been trained on requests that were measured.
          items: {type: string, enum: [candidate, current, auto]}
    PromotionRequest:
      type: object
      description: Give one of job, file, from and auto.
      properties:
        job: {type: string}
        file: {type: string, description: The digest of an uploaded policy file.}
        traces: {type: array, items: {$ref: '#/components/schemas/Upload'}}
        from: {type: string, description: 'A version in the registry, as NAME@N or NAME@current.'}
        auto: {type: boolean}
        hss: {type: object}
        force: {type: boolean}
        canary: {type: string, description: 'The share of the daemons to try it on first, such as 10%.'}
        canaryTime: {type: string, default: 1h}
        tolerance: {type: string, default: 10%}
    Promotion:
      type: object
      required: [id, name, state, progress, version, comparison, error]
      properties:
        id: {type: string}
        name: {type: string}
        state: {type: string, enum: [evaluating, promoted, canary, unchanged, refused, invalid, failed]}
        progress: {type: number}
        version: {type: integer, nullable: true}
        comparison: {type: object, allOf: [{$ref: '#/components/schemas/Comparison'}], nullable: true}
        error: {type: string, nullable: true}
    RollbackRequest:
      type: object
      properties:
        to:
          oneOf: [{type: integer}, {type: string}]
          description: A version's number, or auto. By default the current version if a canary runs, and otherwise the one that it replaced.
    Rollback:
      type: object
      required: [name, from, current]
      properties:
        name: {type: string}
        from: {type: integer}
        current: {type: integer}
    Daemons:
      type: object
      required: [daemons, total, running]
      properties:
        daemons: {type: array, items: {$ref: '#/components/schemas/Daemon'}}
        total: {type: integer, description: How many match the search.}
        running:
          type: array
          description: How many of the whole fleet run each version, leaving out the silent.
          items:
            type: object
            properties:
              name: {type: string}
              version: {type: integer}
              daemons: {type: integer, format: int64}
    Measured:
      type: object
      description: What a daemon measured since its last report.
      properties:
        seconds: {type: number}
        requests: {type: integer, format: int64}
        meanLatencyUs: {type: number, nullable: true}
        hitRate: {type: number, nullable: true}
        writtenBytesPerDay: {type: integer, format: int64, description: To the faster tiers.}
        atRiskBytes: {type: integer, format: int64}
        sizing:
          type: object
          nullable: true
          description: Estimates for other sizes of the faster tiers.
          properties:
            meanLatencyUs: {type: number}
            withoutFastTierUs: {type: number}
            curve:
              type: array
              items:
                type: object
                properties:
                  multiple: {type: number}
                  bytes: {type: integer, format: int64}
                  latencyUs: {type: number}
    DaemonReport:
      type: object
      required: [name]
      properties:
        key: {type: string, description: The daemon's secret. It is neither stored nor listed.}
        name: {type: string}
        version: {type: integer, nullable: true}
        policy: {type: string, nullable: true}
        host: {type: string, nullable: true}
        volume: {type: string, nullable: true}
        error: {type: string, nullable: true}
        failed: {type: integer, nullable: true, description: A version that it could not run.}
        guard: {$ref: '#/components/schemas/Guard'}
        measured: {$ref: '#/components/schemas/Measured'}
    Daemon:
      type: object
      required: [id, name, version, policy, host, volume, error, lastSeen, silent]
      properties:
        id: {type: string}
        name: {type: string, description: The policy that it follows.}
        version: {type: integer, nullable: true}
        policy: {type: string, nullable: true, description: What is in charge of the volume.}
        host: {type: string, nullable: true}
        volume: {type: string, nullable: true}
        error: {type: string, nullable: true}
        lastSeen: {type: string, format: date-time}
        silent: {type: boolean}
        due: {type: integer, nullable: true, description: The version that it should run.}
        measured: {$ref: '#/components/schemas/Measured'}
        guard: {$ref: '#/components/schemas/Guard'}
