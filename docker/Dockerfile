# Built from the project's root, which compose.yaml sets as the context.
FROM python:3.12-slim-bookworm

RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        fonts-dejavu-core fonts-liberation libharfbuzz-subset0 libpango-1.0-0 libpangoft2-1.0-0 \
    && rm -rf /var/lib/apt/lists/*

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src \
    && useradd --create-home --uid 10001 accessaudit \
    && install --directory --owner accessaudit --mode 700 /data

USER accessaudit
WORKDIR /data
ENV ACCESSAUDIT_DATA=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["accessaudit", "serve", "--host", "0.0.0.0"]
