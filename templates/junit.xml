{%- let failures = review.count(Verdict::Fail) -%}
{%- let errors = review.count(Verdict::Undecided) -%}
{%- let tests = review.cases.len().max(1) -%}
<?xml version="1.0" encoding="UTF-8"?>
<!-- {{ review.mark() }}. -->
<testsuites name="outvote" tests="{{ tests }}" failures="{{ failures }}" errors="{{ errors }}">
  <testsuite name="{{ review.question }} {{ review.top }}" tests="{{ tests }}" failures="{{ failures }}" errors="{{ errors }}" skipped="{{ tests - review.cases.len() }}">
    <properties>
      <property name="subject" value="{{ review.subject }}"/>
{%- if let Some(verdict) = review.verdict %}
      <property name="verdict" value="{{ verdict }}"/>
{%- endif %}
{%- if let Some(command) = review.command %}
      <property name="command" value="{{ command }}"/>
{%- endif %}
{%- for assumption in review.grounds.assumptions %}
      <property name="{% if assumption.inferred %}inferred{% else %}given{% endif %} {{ assumption.kind }}" value="{{ assumption.text }}"/>
{%- endfor %}
{%- for file in review.read %}
      <property name="sha256 {{ listing::shown(file.path.as_path()) }}" value="{{ file.sha256 }}"/>
{%- endfor %}
    </properties>
{%- for case in review.cases %}
    <testcase classname="{{ review.top }}.{{ review.question }}" name="{{ case.name }}"{% if let Some(line) = case.line %} file="{{ line.file }}" line="{{ line.number }}"{% endif %}>
{%- if case.verdict == Verdict::Fail %}
      <failure type="fail" message="{{ case.statement }}: {{ case.method }}">{{ case.details.join("\n") }}</failure>
{%- else if case.verdict == Verdict::Undecided %}
      <error type="undecided" message="{{ case.statement }}: {{ case.method }}">{{ case.details.join("\n") }}</error>
{%- else %}
      <system-out>{{ case.statement }}: {{ case.method }}</system-out>
{%- endif %}
    </testcase>
{%- else %}
    <testcase classname="{{ review.top }}.{{ review.question }}" name="denied">
      <skipped message="no class of fault was denied, so there is no verdict"/>
    </testcase>
{%- endfor %}
    <system-out>{{ review.grounds }}{% for warning in review.warnings %}warning: {{ warning }}
{% endfor %}</system-out>
  </testsuite>
</testsuites>
