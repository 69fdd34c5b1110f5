<?xml version="1.0" encoding="UTF-8"?>
<!--
  An overlay for Tomcat, with OpenTelemetry's names where it has them. Tomcat's domain is the name of its
  engine (Catalina, or Tomcat when it is embedded), so most MBeans are known by their keys alone.
-->
<mbeans-descriptors xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
                    xsi:noNamespaceSchemaLocation="../schemas/mbeans-descriptors.xsd">
  <mbean name="*:type=GlobalRequestProcessor,name=*">
    <descriptor>
      <field name="metric.skip" value="true"/>
      <field name="prometheus.labels" value="connector={name}"/>
      <field name="otel.labels" value="tomcat.request.processor.name={name}"/>
    </descriptor>
    <attribute name="requestCount" description="Requests that a connector has served">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="request"/>
        <field name="prometheus.name" value="tomcat_requests_total"/>
        <field name="metric.name" value="tomcat.request.count"/>
      </descriptor>
    </attribute>
    <attribute name="errorCount" description="Requests that ended with a status of 400 or more">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="error"/>
        <field name="prometheus.name" value="tomcat_request_errors_total"/>
        <field name="metric.name" value="tomcat.error.count"/>
      </descriptor>
    </attribute>
    <attribute name="processingTime" description="Time spent serving requests">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="ms"/>
        <field name="prometheus.name" value="tomcat_request_processing_seconds_total"/>
        <field name="metric.name" value="tomcat.request.duration.sum"/>
        <field name="otel.units" value="s"/>
      </descriptor>
    </attribute>
    <attribute name="maxTime" description="The longest time that a request took">
      <descriptor>
        <field name="units" value="ms"/>
        <field name="metric.name" value="tomcat.request.duration.max"/>
        <field name="otel.units" value="s"/>
      </descriptor>
    </attribute>
    <attribute name="bytesReceived" description="Bytes received and sent">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="bytes"/>
        <field name="prometheus.name" value="tomcat_received_bytes_total"/>
        <field name="metric.name" value="tomcat.network.io"/>
        <field name="prometheus.help" value="Bytes received"/>
        <field name="otel.labels" value="network.io.direction=receive"/>
      </descriptor>
    </attribute>
    <attribute name="bytesSent" description="Bytes received and sent">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="bytes"/>
        <field name="prometheus.name" value="tomcat_sent_bytes_total"/>
        <field name="metric.name" value="tomcat.network.io"/>
        <field name="prometheus.help" value="Bytes sent"/>
        <field name="otel.labels" value="network.io.direction=transmit"/>
      </descriptor>
    </attribute>
  </mbean>

  <!-- A connector that uses a shared executor gives -1 or the executor's numbers, by Tomcat's version. -->
  <mbean name='*:type=ThreadPool,name="*-*"'>
    <descriptor>
      <field name="metric.skip" value="true"/>
      <field name="prometheus.labels" value="pool={name}"/>
      <field name="otel.labels" value="tomcat.thread.pool.name={name}"/>
    </descriptor>
    <attribute name="currentThreadCount" description="Threads of a pool">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="thread"/>
        <field name="prometheus.name" value="tomcat_threads"/>
        <field name="metric.name" value="tomcat.thread.count"/>
        <field name="metric.missing" value="-1"/>
      </descriptor>
    </attribute>
    <attribute name="currentThreadsBusy" description="Threads of a pool that are at work">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="thread"/>
        <field name="prometheus.name" value="tomcat_threads_busy"/>
        <field name="metric.name" value="tomcat.thread.busy.count"/>
        <field name="metric.missing" value="-1"/>
      </descriptor>
    </attribute>
    <attribute name="maxThreads" description="The most threads that a pool may have">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="thread"/>
        <field name="prometheus.name" value="tomcat_threads_limit"/>
        <field name="metric.name" value="tomcat.thread.limit"/>
        <field name="metric.missing" value="-1"/>
      </descriptor>
    </attribute>
    <attribute name="connectionCount" description="Open connections">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="connection"/>
        <field name="prometheus.name" value="tomcat_connections"/>
        <field name="metric.name" value="tomcat.connection.count"/>
        <field name="metric.missing" value="-1"/>
      </descriptor>
    </attribute>
    <attribute name="maxConnections" description="The most connections that may be open">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="connection"/>
        <field name="prometheus.name" value="tomcat_connections_limit"/>
        <field name="metric.name" value="tomcat.connection.limit"/>
        <field name="metric.missing" value="-1"/>
      </descriptor>
    </attribute>
  </mbean>

  <mbean name="Catalina:type=Executor,name=*">
    <descriptor>
      <field name="metric.skip" value="true"/>
      <field name="prometheus.labels" value="pool={name}"/>
      <field name="otel.labels" value="tomcat.thread.pool.name={name}"/>
    </descriptor>
    <attribute name="poolSize" description="Threads of a pool">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="thread"/>
        <field name="prometheus.name" value="tomcat_threads"/>
        <field name="metric.name" value="tomcat.thread.count"/>
      </descriptor>
    </attribute>
    <attribute name="activeCount" description="Threads of a pool that are at work">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="thread"/>
        <field name="prometheus.name" value="tomcat_threads_busy"/>
        <field name="metric.name" value="tomcat.thread.busy.count"/>
      </descriptor>
    </attribute>
    <attribute name="maxThreads" description="The most threads that a pool may have">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="thread"/>
        <field name="prometheus.name" value="tomcat_threads_limit"/>
        <field name="metric.name" value="tomcat.thread.limit"/>
      </descriptor>
    </attribute>
    <attribute name="queueSize" description="Tasks that wait for a thread">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="task"/>
        <field name="prometheus.name" value="tomcat_threads_queued_tasks"/>
        <field name="metric.name" value="tomcat.thread.queue.size"/>
      </descriptor>
    </attribute>
  </mbean>

  <mbean name="*:type=Manager,host=*,context=*">
    <descriptor>
      <field name="metric.skip" value="true"/>
      <field name="otel.labels" value="tomcat.host={host}, tomcat.context={context}"/>
    </descriptor>
    <attribute name="activeSessions" description="Active sessions">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="session"/>
        <field name="prometheus.name" value="tomcat_sessions_active"/>
        <field name="metric.name" value="tomcat.session.active.count"/>
      </descriptor>
    </attribute>
    <attribute name="maxActiveSessions" description="The most sessions that may be active">
      <descriptor>
        <field name="metric.type" value="updowncounter"/>
        <field name="units" value="session"/>
        <field name="prometheus.name" value="tomcat_sessions_active_limit"/>
        <field name="metric.name" value="tomcat.session.active.limit"/>
        <field name="metric.missing" value="-1"/>
      </descriptor>
    </attribute>
    <attribute name="maxActive" description="The most sessions that were active at once">
      <descriptor>
        <field name="units" value="session"/>
        <field name="prometheus.name" value="tomcat_sessions_active_max"/>
        <field name="metric.name" value="tomcat.session.active.max"/>
      </descriptor>
    </attribute>
    <attribute name="sessionCounter" description="Sessions created">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="session"/>
        <field name="prometheus.name" value="tomcat_sessions_created_total"/>
        <field name="metric.name" value="tomcat.session.created"/>
      </descriptor>
    </attribute>
    <attribute name="expiredSessions" description="Sessions that expired">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="session"/>
        <field name="prometheus.name" value="tomcat_sessions_expired_total"/>
        <field name="metric.name" value="tomcat.session.expired"/>
      </descriptor>
    </attribute>
    <attribute name="rejectedSessions" description="Sessions refused at the limit">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="session"/>
        <field name="prometheus.name" value="tomcat_sessions_rejected_total"/>
        <field name="metric.name" value="tomcat.session.rejected"/>
      </descriptor>
    </attribute>
    <attribute name="sessionMaxAliveTime" description="The longest life of an expired session">
      <descriptor>
        <field name="units" value="s"/>
        <field name="metric.name" value="tomcat.session.duration.max"/>
      </descriptor>
    </attribute>
  </mbean>

  <mbean name="*:j2eeType=Servlet,WebModule=*,name=*,J2EEApplication=*,J2EEServer=*">
    <descriptor>
      <field name="metric.skip" value="true"/>
      <field name="metric.dropKeys" value="*"/>
      <field name="prometheus.labels" value="module={WebModule}, servlet={name}"/>
      <field name="otel.labels" value="tomcat.module={WebModule}, tomcat.servlet.name={name}"/>
    </descriptor>
    <attribute name="requestCount" description="Requests that a servlet has served">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="request"/>
        <field name="prometheus.name" value="tomcat_servlet_requests_total"/>
        <field name="metric.name" value="tomcat.servlet.request.count"/>
      </descriptor>
    </attribute>
    <attribute name="errorCount" description="Requests on which a servlet failed">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="error"/>
        <field name="prometheus.name" value="tomcat_servlet_errors_total"/>
        <field name="metric.name" value="tomcat.servlet.error.count"/>
      </descriptor>
    </attribute>
    <attribute name="processingTime" description="Time that a servlet has spent on requests">
      <descriptor>
        <field name="metricType" value="counter"/>
        <field name="units" value="ms"/>
        <field name="prometheus.name" value="tomcat_servlet_processing_seconds_total"/>
        <field name="metric.name" value="tomcat.servlet.request.duration.sum"/>
        <field name="otel.units" value="s"/>
      </descriptor>
    </attribute>
  </mbean>

  <!-- There is one for each request in progress, and GlobalRequestProcessor has their sums. -->
  <mbean name="*:type=RequestProcessor,worker=*,name=*">
    <descriptor>
      <field name="metric.skip" value="true"/>
    </descriptor>
  </mbean>

  <!-- These are whole live parts of Tomcat. RMI cannot send them, and Jolokia would call every getter in them. -->
  <mbean name="Catalina:*">
    <attribute name="managedResource">
      <descriptor>
        <field name="metric.skip" value="true"/>
      </descriptor>
    </attribute>
    <attribute name="container">
      <descriptor>
        <field name="metric.skip" value="true"/>
      </descriptor>
    </attribute>
  </mbean>

  <mbean name="Tomcat:*">
    <attribute name="managedResource">
      <descriptor>
        <field name="metric.skip" value="true"/>
      </descriptor>
    </attribute>
    <attribute name="container">
      <descriptor>
        <field name="metric.skip" value="true"/>
      </descriptor>
    </attribute>
  </mbean>
</mbeans-descriptors>
