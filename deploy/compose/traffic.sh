#!/bin/sh
# Gives the dashboards something to show: a load that rises and falls, part of it through the balancer.
while true; do
  for requests in 10 20 40 80 40 20; do
    for path in / /balanced/page; do
      ab -q -c 4 -n "$requests" "http://apache:8080$path" >/dev/null
      sleep 2
    done
  done
done
