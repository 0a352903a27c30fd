AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: fanlake. Put a manifest under manifests/ or files under drop/<job>/ in the bucket, and find clean tables under tables/.

# In a checkout, run `npm run build` first. The stack's name becomes part of the bucket's, so keep it to 34 lower-case characters.

Parameters:
  ScheduleState:
    Description: Whether the daily run is on.
    Type: String
    Default: ENABLED
    AllowedValues: [ENABLED, DISABLED]
  ScheduleExpression:
    Description: When the daily run fires, in UTC, as cron(...) or rate(...).
    Type: String
    Default: cron(0 8 * * ? *)
    AllowedPattern: (cron|rate)\(.+\)
  ScheduleJobs:
    Description: The daily jobs, with commas between them. Any GDELT job, user-activity, and jobs of your own.
    Type: String
    Default: country-tone
    AllowedPattern: ((country-tone|events|mentions|articles|sector-trends|user-activity)(,(?!$)|$))+
  ScheduleLookBackDays:
    Description: How many days each daily GDELT run covers, and so how old a gap may be and still heal by itself.
    Type: Number
    Default: 7
    MinValue: 1
    MaxValue: 366
  ScheduleLayout:
    Description: How daily runs store partials. Items are readable in the console; packed blocks cost far less.
    Type: String
    Default: items
    AllowedValues: [items, packed]
  ScheduleSource:
    Description: Where daily and live runs find GDELT. Its host must be among AllowedHosts.
    Type: String
    Default: https://data.gdeltproject.org/gdeltv2/
    AllowedPattern: https?://\S+
  ScheduleExportsPrefix:
    Description: Where in the bucket the daily user-activity run finds its batch_YYYY-MM-DD.csv files.
    Type: String
    Default: incoming/user-activity/
    AllowedPattern: (?!manifests/|drop/|tables/|runs/|store/|work/)[^/].*/
  LiveJobs:
    Description: The GDELT jobs that load each new file within 15 minutes, with commas between them.
    Type: String
    Default: ""
    AllowedPattern: ((country-tone|events|mentions|articles|sector-trends)(,(?!$)|$))*
  AllowedHosts:
    Description: The hosts that a manifest may name, as host or host:port, with commas between them.
    Type: String
    Default: data.gdeltproject.org
    AllowedPattern: "[A-Za-z0-9.:-]+(,[A-Za-z0-9.:-]+)*"
  InputBuckets:
    Description: The buckets beside the stack's own that a manifest may name, with commas between them.
    Type: String
    Default: gdelt-open-data
    AllowedPattern: "[a-z0-9.-]+(,[a-z0-9.-]+)*"
  MapConcurrency:
    Description: How many files are read, and so downloaded, at once. The default suits a new account's limit of 10 calls.
    Type: Number
    Default: 4
    MinValue: 2
    MaxValue: 1000
  ReduceConcurrency:
    Description: How many partitions are published at once.
    Type: Number
    Default: 2
    MinValue: 2
    MaxValue: 1000
  PlanMemory:
    Description: Megabytes for each call that lists a run's files. The whole archive in one run needs the default.
    Type: Number
    Default: 3008
    MinValue: 512
    MaxValue: 10240
  MapMemory:
    Description: Megabytes for each map call. Its share of a core grows with it, to a whole one at 1769.
    Type: Number
    Default: 1024
    MinValue: 512
    MaxValue: 10240
  ReduceMemory:
    Description: Megabytes for each reduce call.
    Type: Number
    Default: 1769
    MinValue: 512
    MaxValue: 10240
  RecoveryMemory:
    Description: Megabytes for the dead-letter function and the sweeper.
    Type: Number
    Default: 1024
    MinValue: 512
    MaxValue: 10240
  PointInTimeRecovery:
    Description: Whether DynamoDB keeps 35 days of backups of the table, which holds the ledger.
    Type: String
    Default: "true"
    AllowedValues: ["true", "false"]
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [1, 3, 7, 14, 30, 60, 90, 180, 365, 731]
  AlarmEmail:
    Description: Where alarms go. Leave it empty for no mail.
    Type: String
    Default: ""

Conditions:
  HasLiveJobs: !Not [!Equals [!Ref LiveJobs, ""]]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]

Globals:
  Function:
    Runtime: nodejs24.x
    Architectures: [arm64]
    Handler: index.handler
    LoggingConfig:
      LogGroup: !Ref Logs
    Environment:
      Variables:
        LAKE_BUCKET: !Sub ${AWS::StackName}-${AWS::AccountId}-${AWS::Region}
        STATE_TABLE: !Ref State
        MAP_QUEUE_URL: !Ref MapQueue
        REDUCE_QUEUE_URL: !Ref ReduceQueue
        DEAD_LETTER_QUEUE_URL: !Ref DeadLetterQueue
        # The maxReceiveCount of the map and reduce queues.
        MOST_RECEIVES: "5"
        ALLOWED_HOSTS: !Ref AllowedHosts
        INPUT_BUCKETS: !Ref InputBuckets
        POWERTOOLS_SERVICE_NAME: !Ref AWS::StackName
        POWERTOOLS_METRICS_NAMESPACE: fanlake
        NODE_OPTIONS: --enable-source-maps
        # Empty on AWS. `sam local invoke --env-vars` can set only the variables that are named here.
        LOCAL_ENDPOINT: ""

Resources:
  # ---- Storage. Both outlive the stack: tables without their ledger and partials could not be added to.

  Lake:
    Type: AWS::S3::Bucket
    # S3 checks that it may send to the queue.
    DependsOn: DropQueuePolicy
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketName: !Sub ${AWS::StackName}-${AWS::AccountId}-${AWS::Region}
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: { SSEAlgorithm: AES256 }
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      OwnershipControls:
        Rules: [{ ObjectOwnership: BucketOwnerEnforced }]
      NotificationConfiguration:
        QueueConfigurations:
          - Event: s3:ObjectCreated:*
            Queue: !GetAtt DropQueue.Arn
            Filter:
              S3Key:
                Rules: [{ Name: prefix, Value: drop/ }]
      # Nothing under work/ or store/ may expire: the pipeline removes what it no longer needs.
      LifecycleConfiguration:
        Rules:
          - { Id: unfinished-uploads, Status: Enabled, AbortIncompleteMultipartUpload: { DaysAfterInitiation: 2 } }
          - { Id: athena-results, Status: Enabled, Prefix: athena/, ExpirationInDays: 30 }

  LakePolicy:
    Type: AWS::S3::BucketPolicy
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Bucket: !Ref Lake
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Sid: TlsOnly
            Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt Lake.Arn, !Sub "${Lake.Arn}/*"]
            Condition:
              Bool: { "aws:SecureTransport": "false" }

  State:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      TableName: !Sub ${AWS::StackName}-state
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - { AttributeName: pk, AttributeType: S }
        - { AttributeName: sk, AttributeType: S }
      KeySchema:
        - { AttributeName: pk, KeyType: HASH }
        - { AttributeName: sk, KeyType: RANGE }
      TimeToLiveSpecification: { AttributeName: expires, Enabled: true }
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: !Ref PointInTimeRecovery }

  # One group for all functions, so that one query follows a run.
  Logs:
    Type: AWS::Logs::LogGroup
    Properties:
      RetentionInDays: !Ref LogRetentionDays

  # ---- Queues. Each visibility timeout is six times its function's timeout.
  # https://docs.aws.amazon.com/lambda/latest/dg/services-sqs-configure.html

  MapQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600
      VisibilityTimeout: 1800
      RedrivePolicy:
        deadLetterTargetArn: !GetAtt DeadLetterQueue.Arn
        maxReceiveCount: 5

  ReduceQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600
      VisibilityTimeout: 3600
      RedrivePolicy:
        deadLetterTargetArn: !GetAtt DeadLetterQueue.Arn
        maxReceiveCount: 5

  DeadLetterQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600
      VisibilityTimeout: 1800
      RedrivePolicy:
        deadLetterTargetArn: !GetAtt ParkedQueue.Arn
        # A message brings its count of receives along. With the same limit as before, it would be parked unread.
        maxReceiveCount: 12

  # S3's events for drop/. They wait a little, so that files which land together make one run.
  DropQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600
      DelaySeconds: 15
      VisibilityTimeout: 1815
      RedrivePolicy:
        deadLetterTargetArn: !GetAtt ParkedQueue.Arn
        maxReceiveCount: 5

  DropQueuePolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref DropQueue]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: s3.amazonaws.com }
            Action: sqs:SendMessage
            Resource: !GetAtt DropQueue.Arn
            Condition:
              ArnLike:
                aws:SourceArn: !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}
              StringEquals:
                aws:SourceAccount: !Ref AWS::AccountId

  # What no function could deal with waits here for a person.
  ParkedQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600

  # ---- Functions, each with its role. Without s3:ListBucket, S3 answers 403 and not 404 for an absent key.

  PlanFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Lists the files of a dropped manifest, and sends a task for each shard of them.
      CodeUri: build/functions/plan/
      Role: !GetAtt PlanRole.Arn
      MemorySize: !Ref PlanMemory
      Timeout: 900
      EventInvokeConfig:
        MaximumRetryAttempts: 2
        DestinationConfig:
          OnFailure: { Type: SQS, Destination: !GetAtt DeadLetterQueue.Arn }
      Events:
        ManifestDropped:
          Type: S3
          Properties:
            Bucket: !Ref Lake
            Events: s3:ObjectCreated:*
            Filter:
              S3Key:
                Rules: [{ Name: prefix, Value: manifests/ }]

  DropFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Plans a run for the files that have landed under drop/<job>/.
      CodeUri: build/functions/drop/
      Role: !GetAtt PlanRole.Arn
      MemorySize: !Ref PlanMemory
      Timeout: 300
      Events:
        FilesDropped:
          Type: SQS
          Properties:
            Queue: !GetAtt DropQueue.Arn
            BatchSize: 1000
            MaximumBatchingWindowInSeconds: 15
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: { MaximumConcurrency: 2 }

  # For all the functions that plan runs.
  PlanRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: "sts:AssumeRole" }]
      ManagedPolicyArns: [!Ref ReadInputs]
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              # By name, since the bucket waits for this function: a reference to it would be a cycle.
              - Effect: Allow
                Action: ["s3:PutObject", "s3:AbortMultipartUpload"]
                Resource:
                  - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}/work/*
                  - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}/runs/*
                  - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}/lists/*
                  - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}/store/.drops/*
                  - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}/store/*/index*
              - Effect: Allow
                Action: s3:DeleteObject
                Resource: !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}/lists/*
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:BatchWriteItem
                  - dynamodb:PutItem
                  - dynamodb:Query
                  - dynamodb:Scan
                  - dynamodb:UpdateItem
                Resource: !GetAtt State.Arn
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"]
                Resource: !GetAtt DropQueue.Arn
              - Effect: Allow
                Action: sqs:SendMessage
                Resource:
                  [!GetAtt MapQueue.Arn, !GetAtt ReduceQueue.Arn, !GetAtt DeadLetterQueue.Arn, !GetAtt ParkedQueue.Arn]
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt Logs.Arn

  MapFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Turns one file into partials.
      CodeUri: build/functions/map/
      Role: !GetAtt MapRole.Arn
      MemorySize: !Ref MapMemory
      Timeout: 300
      Events:
        Tasks:
          Type: SQS
          Properties:
            Queue: !GetAtt MapQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: { MaximumConcurrency: !Ref MapConcurrency }

  MapRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: "sts:AssumeRole" }]
      ManagedPolicyArns: [!Ref ReadInputs]
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["s3:PutObject", "s3:AbortMultipartUpload"]
                Resource:
                  - !Sub ${Lake.Arn}/raw/*
                  - !Sub ${Lake.Arn}/store/*
                  - !Sub ${Lake.Arn}/work/*
              - Effect: Allow
                Action: s3:DeleteObject
                Resource:
                  - !Sub ${Lake.Arn}/store/*
                  - !Sub ${Lake.Arn}/work/*
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:BatchWriteItem
                  - dynamodb:PutItem
                  - dynamodb:Query
                  - dynamodb:UpdateItem
                Resource: !GetAtt State.Arn
              - Effect: Allow
                Action:
                  ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes", "sqs:ChangeMessageVisibility"]
                Resource: !GetAtt MapQueue.Arn
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: [!GetAtt MapQueue.Arn, !GetAtt ReduceQueue.Arn, !GetAtt DeadLetterQueue.Arn]
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt Logs.Arn

  # For plan and map. An input may lie anywhere in the stack's bucket, or in one of InputBuckets.
  ReadInputs:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: ["s3:GetObject", "s3:ListBucket"]
            Resource:
              - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}
              - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}/*
          - Effect: Allow
            Action: s3:ListBucket
            Resource: !Split
              - ","
              - !Sub ["arn:aws:s3:::${Each}", { Each: !Join [",arn:aws:s3:::", !Split [",", !Ref InputBuckets]] }]
          - Effect: Allow
            Action: s3:GetObject
            Resource: !Split
              - ","
              - !Sub ["arn:aws:s3:::${Each}/*", { Each: !Join ["/*,arn:aws:s3:::", !Split [",", !Ref InputBuckets]] }]

  ReduceFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Publishes one partition, and at the end the run's report.
      CodeUri: build/functions/reduce/
      Role: !GetAtt ReduceRole.Arn
      MemorySize: !Ref ReduceMemory
      Timeout: 600
      Events:
        Tasks:
          Type: SQS
          Properties:
            Queue: !GetAtt ReduceQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: { MaximumConcurrency: !Ref ReduceConcurrency }

  ReduceRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: "sts:AssumeRole" }]
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: s3:ListBucket
                Resource: !GetAtt Lake.Arn
              - Effect: Allow
                Action: ["s3:GetObject", "s3:DeleteObject", "s3:PutObject", "s3:AbortMultipartUpload"]
                Resource:
                  - !Sub ${Lake.Arn}/tables/*
                  - !Sub ${Lake.Arn}/store/*
                  - !Sub ${Lake.Arn}/work/*
              - Effect: Allow
                Action: ["s3:PutObject", "s3:AbortMultipartUpload"]
                Resource: !Sub ${Lake.Arn}/runs/*
              - Effect: Allow
                Action:
                  [
                    "dynamodb:BatchGetItem",
                    "dynamodb:BatchWriteItem",
                    "dynamodb:PutItem",
                    "dynamodb:Query",
                    "dynamodb:UpdateItem",
                  ]
                Resource: !GetAtt State.Arn
              - Effect: Allow
                Action:
                  ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes", "sqs:ChangeMessageVisibility"]
                Resource: !GetAtt ReduceQueue.Arn
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: [!GetAtt ReduceQueue.Arn, !GetAtt DeadLetterQueue.Arn]
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt Logs.Arn

  DeadLetterFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Accounts for tasks that failed every attempt, so that their runs still end.
      CodeUri: build/functions/dead-letter/
      Role: !GetAtt DeadLetterRole.Arn
      MemorySize: !Ref RecoveryMemory
      Timeout: 300
      Events:
        Tasks:
          Type: SQS
          Properties:
            Queue: !GetAtt DeadLetterQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: { MaximumConcurrency: 2 }

  DeadLetterRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: "sts:AssumeRole" }]
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: s3:ListBucket
                Resource: !GetAtt Lake.Arn
              - Effect: Allow
                Action: ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload"]
                Resource:
                  - !Sub ${Lake.Arn}/work/*
                  - !Sub ${Lake.Arn}/runs/*
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:PutItem", "dynamodb:UpdateItem"]
                Resource: !GetAtt State.Arn
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"]
                Resource: !GetAtt DeadLetterQueue.Arn
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt ReduceQueue.Arn
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt Logs.Arn

  SweeperFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Moves stalled runs on, and clears away those that have ended.
      CodeUri: build/functions/sweeper/
      Role: !GetAtt SweeperRole.Arn
      MemorySize: !Ref RecoveryMemory
      Timeout: 600
      EventInvokeConfig:
        MaximumRetryAttempts: 2
        DestinationConfig:
          OnFailure: { Type: SQS, Destination: !GetAtt ParkedQueue.Arn }
      Events:
        QuarterHourly:
          Type: Schedule
          Properties:
            Schedule: rate(15 minutes)

  SweeperRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: "sts:AssumeRole" }]
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: s3:ListBucket
                Resource: !GetAtt Lake.Arn
              - Effect: Allow
                Action: ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload"]
                Resource:
                  - !Sub ${Lake.Arn}/tables/*
                  - !Sub ${Lake.Arn}/runs/*
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub ${Lake.Arn}/store/*
                  - !Sub ${Lake.Arn}/work/*
              - Effect: Allow
                Action: s3:DeleteObject
                Resource:
                  - !Sub ${Lake.Arn}/tables/*
                  - !Sub ${Lake.Arn}/store/*
                  - !Sub ${Lake.Arn}/work/*
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:BatchWriteItem", "dynamodb:PutItem", "dynamodb:Query"]
                Resource: !GetAtt State.Arn
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: [!GetAtt MapQueue.Arn, !GetAtt ReduceQueue.Arn, !GetAtt ParkedQueue.Arn]
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt Logs.Arn

  ScheduleFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Drops the day's manifest for each scheduled job.
      CodeUri: build/functions/schedule/
      Role: !GetAtt ScheduleRole.Arn
      MemorySize: 256
      Timeout: 60
      Environment:
        Variables:
          SCHEDULE_JOBS: !Ref ScheduleJobs
          SCHEDULE_LOOK_BACK_DAYS: !Ref ScheduleLookBackDays
          SCHEDULE_LAYOUT: !Ref ScheduleLayout
          SCHEDULE_SOURCE: !Ref ScheduleSource
          SCHEDULE_EXPORTS_PREFIX: !Ref ScheduleExportsPrefix
      EventInvokeConfig:
        MaximumRetryAttempts: 2
        DestinationConfig:
          OnFailure: { Type: SQS, Destination: !GetAtt ParkedQueue.Arn }
      Events:
        Daily:
          Type: Schedule
          Properties:
            Schedule: !Ref ScheduleExpression
            State: !Ref ScheduleState

  ScheduleRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: "sts:AssumeRole" }]
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: s3:PutObject
                Resource: !Sub ${Lake.Arn}/manifests/runs/*
              - Effect: Allow
                Action: s3:ListBucket
                Resource: !GetAtt Lake.Arn
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt ParkedQueue.Arn
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt Logs.Arn

  LiveFunction:
    Type: AWS::Serverless::Function
    Condition: HasLiveJobs
    Properties:
      Description: Drops a manifest for each live job that GDELT has something new for.
      CodeUri: build/functions/live/
      Role: !GetAtt LiveRole.Arn
      MemorySize: 512
      Timeout: 300
      Environment:
        Variables:
          LIVE_JOBS: !Ref LiveJobs
          LIVE_SOURCE: !Ref ScheduleSource
      EventInvokeConfig:
        MaximumRetryAttempts: 2
        DestinationConfig:
          OnFailure: { Type: SQS, Destination: !GetAtt ParkedQueue.Arn }
      Events:
        QuarterHourly:
          Type: Schedule
          Properties:
            Schedule: rate(15 minutes)

  LiveRole:
    Type: AWS::IAM::Role
    Condition: HasLiveJobs
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: "sts:AssumeRole" }]
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: s3:ListBucket
                Resource: !GetAtt Lake.Arn
              - Effect: Allow
                Action: ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload"]
                Resource:
                  - !Sub ${Lake.Arn}/lists/*
                  - !Sub ${Lake.Arn}/manifests/runs/*
                  - !Sub ${Lake.Arn}/raw/*
              - Effect: Allow
                Action: s3:DeleteObject
                Resource: !Sub ${Lake.Arn}/lists/*
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query"]
                Resource: !GetAtt State.Arn
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt ParkedQueue.Arn
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt Logs.Arn

  EndedFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Tells Athena of a run's tables, and EventBridge that the run has ended.
      CodeUri: build/functions/ended/
      Role: !GetAtt EndedRole.Arn
      MemorySize: 512
      Timeout: 300
      Environment:
        Variables:
          STACK_NAME: !Ref AWS::StackName
          ATHENA_DATABASE: !Ref Database
      EventInvokeConfig:
        MaximumRetryAttempts: 2
        DestinationConfig:
          OnFailure: { Type: SQS, Destination: !GetAtt ParkedQueue.Arn }
      Events:
        ReportWritten:
          Type: S3
          Properties:
            Bucket: !Ref Lake
            Events: s3:ObjectCreated:*
            Filter:
              S3Key:
                Rules: [{ Name: prefix, Value: runs/ }, { Name: suffix, Value: report.json }]

  EndedRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Principal: { Service: lambda.amazonaws.com }, Action: "sts:AssumeRole" }]
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["s3:ListBucket", "s3:GetObject"]
                Resource:
                  - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}
                  - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}/runs/*
                  - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-${AWS::AccountId}-${AWS::Region}/tables/*
              - Effect: Allow
                Action: ["glue:GetTables", "glue:CreateTable", "glue:UpdateTable", "glue:DeleteTable"]
                Resource:
                  - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:catalog
                  - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:database/${Database}
                  - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${Database}/*
              - Effect: Allow
                Action: events:PutEvents
                Resource: !Sub arn:${AWS::Partition}:events:${AWS::Region}:${AWS::AccountId}:event-bus/default
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt ParkedQueue.Arn
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt Logs.Arn

  # ---- Alarms. docs/runbook.md says what to do about each.

  Alarms:
    Type: AWS::SNS::Topic

  AlarmMail:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties:
      TopicArn: !Ref Alarms
      Protocol: email
      Endpoint: !Ref AlarmEmail

  RunsFailedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: !Sub >-
        A run failed, so its tables lack its files. Earlier tables are whole.
        See why with: fanlake status --stack ${AWS::StackName}
      Namespace: fanlake
      MetricName: RunsFailed
      Dimensions: [{ Name: service, Value: !Ref "AWS::StackName" }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  RunsPartialAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: !Sub >-
        A run published its tables without some files, which are missing or could not be read.
        See which with: fanlake status --stack ${AWS::StackName}
      Namespace: fanlake
      MetricName: RunsPartial
      Dimensions: [{ Name: service, Value: !Ref "AWS::StackName" }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  FilesFailedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: !Sub >-
        Some files could not be read, so the tables lack their rows.
        Try them again with: fanlake retry --stack ${AWS::StackName}
      Namespace: fanlake
      MetricName: FilesFailed
      Dimensions: [{ Name: service, Value: !Ref "AWS::StackName" }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  TasksGivenUpAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: >-
        A task failed every attempt and reached the dead-letter queue, so its file or partition is not published.
        The run's report gives the cause.
      Namespace: fanlake
      MetricName: TasksGivenUp
      Dimensions: [{ Name: service, Value: !Ref "AWS::StackName" }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  RunsStalledAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: >-
        A run made no progress for two hours, so its tables are late. The sweeper has sent its tasks again.
      Namespace: fanlake
      MetricName: RunsStalled
      Dimensions: [{ Name: service, Value: !Ref "AWS::StackName" }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  ParkedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: >-
        A function failed every attempt, so a run may not have started, ended or been announced.
        The parked queue holds what it was given.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt ParkedQueue.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

  # ---- Athena. The ended function adds and updates tables as runs publish them. Those below exist from the start,
  # for the saved queries. Partitions are projected, so a new day needs no crawler.

  Database:
    Type: AWS::Glue::Database
    Properties:
      CatalogId: !Ref AWS::AccountId
      DatabaseInput:
        Name: !Join [_, !Split ["-", !Ref "AWS::StackName"]]

  PairsTable:
    Type: AWS::Glue::Table
    Properties:
      CatalogId: !Ref AWS::AccountId
      DatabaseName: !Ref Database
      TableInput:
        Name: country_tone_pairs
        Description: The tone of news between pairs of countries, by day. Data from the GDELT Project.
        TableType: EXTERNAL_TABLE
        PartitionKeys: [{ Name: dt, Type: string }]
        Parameters:
          classification: parquet
          projection.enabled: "true"
          projection.dt.type: date
          projection.dt.format: yyyy-MM-dd
          projection.dt.range: 1979-01-01,NOW+1YEARS
          storage.location.template: !Sub s3://${Lake}/tables/country-tone/pairs/parquet/dt=${!dt}/
        StorageDescriptor:
          Location: !Sub s3://${Lake}/tables/country-tone/pairs/parquet/
          InputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat
          OutputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat
          SerdeInfo: { SerializationLibrary: org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe }
          Columns:
            - { Name: day, Type: date }
            - { Name: actor1_country, Type: string }
            - { Name: actor2_country, Type: string }
            - { Name: events, Type: bigint }
            - { Name: articles, Type: bigint }
            - { Name: avg_tone, Type: double }
            - { Name: weighted_tone, Type: double }
            - { Name: conflict_events, Type: bigint }

  EventsTable:
    Type: AWS::Glue::Table
    Properties:
      CatalogId: !Ref AWS::AccountId
      DatabaseName: !Ref Database
      TableInput:
        Name: events_events
        Description: Cleaned events. Data from the GDELT Project.
        TableType: EXTERNAL_TABLE
        PartitionKeys: [{ Name: dt, Type: string }]
        Parameters:
          classification: parquet
          projection.enabled: "true"
          projection.dt.type: date
          projection.dt.format: yyyy-MM-dd
          projection.dt.range: 1979-01-01,NOW+1YEARS
          storage.location.template: !Sub s3://${Lake}/tables/events/events/parquet/dt=${!dt}/
        StorageDescriptor:
          Location: !Sub s3://${Lake}/tables/events/events/parquet/
          InputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat
          OutputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat
          SerdeInfo: { SerializationLibrary: org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe }
          Columns:
            - { Name: event_id, Type: bigint }
            - { Name: day, Type: date }
            - { Name: added_at, Type: timestamp }
            - { Name: actor1_country, Type: string }
            - { Name: actor2_country, Type: string }
            - { Name: actor1_type, Type: string }
            - { Name: actor2_type, Type: string }
            - { Name: event_code, Type: string }
            - { Name: quad_class, Type: bigint }
            - { Name: goldstein, Type: double }
            - { Name: articles, Type: bigint }
            - { Name: tone, Type: double }
            - { Name: action_country, Type: string }
            - { Name: action_adm1, Type: string }
            - { Name: action_lat, Type: double }
            - { Name: action_lon, Type: double }
            - { Name: source_url, Type: string }

  SectorsTable:
    Type: AWS::Glue::Table
    Properties:
      CatalogId: !Ref AWS::AccountId
      DatabaseName: !Ref Database
      TableInput:
        Name: sector_trends_sectors
        Description: Business sectors by US state and day. Data from the GDELT Project.
        TableType: EXTERNAL_TABLE
        PartitionKeys: [{ Name: dt, Type: string }]
        Parameters:
          classification: parquet
          projection.enabled: "true"
          projection.dt.type: date
          projection.dt.format: yyyy-MM-dd
          projection.dt.range: 1979-01-01,NOW+1YEARS
          storage.location.template: !Sub s3://${Lake}/tables/sector-trends/sectors/parquet/dt=${!dt}/
        StorageDescriptor:
          Location: !Sub s3://${Lake}/tables/sector-trends/sectors/parquet/
          InputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat
          OutputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat
          SerdeInfo: { SerializationLibrary: org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe }
          Columns:
            - { Name: day, Type: date }
            - { Name: state, Type: string }
            - { Name: sector, Type: string }
            - { Name: events, Type: bigint }
            - { Name: mentions, Type: bigint }
            - { Name: impact, Type: double }
            - { Name: confidence, Type: double }

  PairsCoverageTable:
    Type: AWS::Glue::Table
    Properties:
      CatalogId: !Ref AWS::AccountId
      DatabaseName: !Ref Database
      TableInput:
        Name: country_tone_coverage
        Description: Which of each day's files country-tone holds.
        TableType: EXTERNAL_TABLE
        PartitionKeys: [{ Name: dt, Type: string }]
        Parameters:
          classification: parquet
          projection.enabled: "true"
          projection.dt.type: date
          projection.dt.format: yyyy-MM-dd
          projection.dt.range: 1979-01-01,NOW+1YEARS
          storage.location.template: !Sub s3://${Lake}/tables/country-tone/coverage/parquet/dt=${!dt}/
        StorageDescriptor:
          Location: !Sub s3://${Lake}/tables/country-tone/coverage/parquet/
          InputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat
          OutputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat
          SerdeInfo: { SerializationLibrary: org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe }
          Columns:
            - { Name: day, Type: date }
            - { Name: feed, Type: string }
            - { Name: kind, Type: string }
            - { Name: expected, Type: bigint }
            - { Name: loaded, Type: bigint }
            - { Name: empty, Type: bigint }
            - { Name: missing, Type: bigint }
            - { Name: failed, Type: bigint }
            - { Name: unlisted, Type: bigint }

  EventsCoverageTable:
    Type: AWS::Glue::Table
    Properties:
      CatalogId: !Ref AWS::AccountId
      DatabaseName: !Ref Database
      TableInput:
        Name: events_coverage
        Description: Which of each day's files events holds.
        TableType: EXTERNAL_TABLE
        PartitionKeys: [{ Name: dt, Type: string }]
        Parameters:
          classification: parquet
          projection.enabled: "true"
          projection.dt.type: date
          projection.dt.format: yyyy-MM-dd
          projection.dt.range: 1979-01-01,NOW+1YEARS
          storage.location.template: !Sub s3://${Lake}/tables/events/coverage/parquet/dt=${!dt}/
        StorageDescriptor:
          Location: !Sub s3://${Lake}/tables/events/coverage/parquet/
          InputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat
          OutputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat
          SerdeInfo: { SerializationLibrary: org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe }
          Columns:
            - { Name: day, Type: date }
            - { Name: feed, Type: string }
            - { Name: kind, Type: string }
            - { Name: expected, Type: bigint }
            - { Name: loaded, Type: bigint }
            - { Name: empty, Type: bigint }
            - { Name: missing, Type: bigint }
            - { Name: failed, Type: bigint }
            - { Name: unlisted, Type: bigint }

  SectorsCoverageTable:
    Type: AWS::Glue::Table
    Properties:
      CatalogId: !Ref AWS::AccountId
      DatabaseName: !Ref Database
      TableInput:
        Name: sector_trends_coverage
        Description: Which of each day's files sector-trends holds.
        TableType: EXTERNAL_TABLE
        PartitionKeys: [{ Name: dt, Type: string }]
        Parameters:
          classification: parquet
          projection.enabled: "true"
          projection.dt.type: date
          projection.dt.format: yyyy-MM-dd
          projection.dt.range: 1979-01-01,NOW+1YEARS
          storage.location.template: !Sub s3://${Lake}/tables/sector-trends/coverage/parquet/dt=${!dt}/
        StorageDescriptor:
          Location: !Sub s3://${Lake}/tables/sector-trends/coverage/parquet/
          InputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat
          OutputFormat: org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat
          SerdeInfo: { SerializationLibrary: org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe }
          Columns:
            - { Name: day, Type: date }
            - { Name: feed, Type: string }
            - { Name: kind, Type: string }
            - { Name: expected, Type: bigint }
            - { Name: loaded, Type: bigint }
            - { Name: empty, Type: bigint }
            - { Name: missing, Type: bigint }
            - { Name: failed, Type: bigint }
            - { Name: unlisted, Type: bigint }

  WorkGroup:
    Type: AWS::Athena::WorkGroup
    Properties:
      Name: !Ref AWS::StackName
      RecursiveDeleteOption: true
      WorkGroupConfiguration:
        EnforceWorkGroupConfiguration: true
        ResultConfiguration:
          OutputLocation: !Sub s3://${Lake}/athena/

  ToneByMonthQuery:
    Type: AWS::Athena::NamedQuery
    Properties:
      Name: Tone by month
      Description: Weighted by events and by articles. Narrow the range of dt to read less.
      Database: !Ref Database
      WorkGroup: !Ref WorkGroup
      QueryString: |
        SELECT substr(dt, 1, 7) AS period, actor1_country, actor2_country,
          sum(events) AS events, sum(articles) AS articles,
          sum(avg_tone * events) / sum(events) AS avg_tone,
          sum(weighted_tone * articles) / nullif(sum(articles), 0) AS weighted_tone,
          sum(conflict_events) AS conflict_events
        FROM country_tone_pairs
        WHERE dt >= '2015-01-01'
        GROUP BY 1, 2, 3
        ORDER BY 1, 2, 3

  ToneByYearQuery:
    Type: AWS::Athena::NamedQuery
    Properties:
      Name: Tone by year
      Description: Weighted by events and by articles. Narrow the range of dt to read less.
      Database: !Ref Database
      WorkGroup: !Ref WorkGroup
      QueryString: |
        SELECT substr(dt, 1, 4) AS period, actor1_country, actor2_country,
          sum(events) AS events, sum(articles) AS articles,
          sum(avg_tone * events) / sum(events) AS avg_tone,
          sum(weighted_tone * articles) / nullif(sum(articles), 0) AS weighted_tone,
          sum(conflict_events) AS conflict_events
        FROM country_tone_pairs
        WHERE dt >= '2015-01-01'
        GROUP BY 1, 2, 3
        ORDER BY 1, 2, 3

  SectorsByMonthQuery:
    Type: AWS::Athena::NamedQuery
    Properties:
      Name: Sectors by month
      Description: Weighted by events. Narrow the range of dt to read less.
      Database: !Ref Database
      WorkGroup: !Ref WorkGroup
      QueryString: |
        SELECT substr(dt, 1, 7) AS period, state, sector,
          sum(events) AS events, sum(mentions) AS mentions,
          sum(impact * events) / sum(events) AS impact,
          sum(confidence * events) / sum(events) AS confidence
        FROM sector_trends_sectors
        WHERE dt >= '2015-01-01'
        GROUP BY 1, 2, 3
        ORDER BY 1, 2, 3

  SectorsByYearQuery:
    Type: AWS::Athena::NamedQuery
    Properties:
      Name: Sectors by year
      Description: Weighted by events. Narrow the range of dt to read less.
      Database: !Ref Database
      WorkGroup: !Ref WorkGroup
      QueryString: |
        SELECT substr(dt, 1, 4) AS period, state, sector,
          sum(events) AS events, sum(mentions) AS mentions,
          sum(impact * events) / sum(events) AS impact,
          sum(confidence * events) / sum(events) AS confidence
        FROM sector_trends_sectors
        WHERE dt >= '2015-01-01'
        GROUP BY 1, 2, 3
        ORDER BY 1, 2, 3

Outputs:
  LakeBucket:
    Description: Drop manifests under manifests/ here.
    Value: !Ref Lake
  StateTable:
    Value: !Ref State
  AllowedHosts:
    Value: !Ref AllowedHosts
  InputBuckets:
    Value: !Ref InputBuckets
  OwnJobs:
    Description: The jobs that fanlake bundle built in.
    Value: none
  LogGroup:
    Value: !Ref Logs
  ScheduleFunction:
    Value: !Ref ScheduleFunction
  MapQueueUrl:
    Value: !Ref MapQueue
  ReduceQueueUrl:
    Value: !Ref ReduceQueue
  ParkedQueueUrl:
    Value: !Ref ParkedQueue
  AthenaDatabase:
    Value: !Ref Database
  AthenaWorkGroup:
    Value: !Ref WorkGroup
