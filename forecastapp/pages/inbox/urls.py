from django.urls import path

from forecastapp.pages.inbox import steps, threads, views

urlpatterns = [
    path("inbox/", views.inbox, name="inbox"),
    path("inbox/read/", views.read, name="mark-read"),
    path("inbox/comments/", threads.listed, name="comments"),
    path("inbox/thread/", threads.thread, name="thread"),
    path("inbox/thread/post/", threads.post, name="post-comment"),
    path("inbox/thread/remove/", threads.remove, name="remove-comment"),
    path("inbox/steps/", steps.steps, name="steps"),
    path("inbox/steps/edit/", steps.edit, name="edit-steps"),
    path("inbox/steps/<int:number>/tick/", steps.tick, name="tick-step"),
]
